package graph

import (
	"cmp"
	"math"
	"slices"
)

// listing is the nodes that some outputs need, in the order that they run.
type listing struct {
	tables
	nodes   []node
	outputs []id
}

// live returns the nodes that the outputs need, in the order of their making.
func live(nodes []node, outputs []id) []id {
	needed := make([]bool, len(nodes))
	for _, o := range outputs {
		needed[o] = true
	}
	count := 0
	for i := len(nodes) - 1; i > 0; i-- {
		if args := &nodes[i].args; needed[i] {
			needed[args[0]], needed[args[1]], needed[args[2]] = true, true, true
			count++
		}
	}
	order := make([]id, 0, count)
	for i := 1; i < len(nodes); i++ {
		if needed[i] {
			order = append(order, id(i))
		}
	}
	return order
}

// schedule orders the needed nodes by step, so that what looks at a step runs
// while that step's values are still in cache. A node's step is the earliest that
// asked for it, or its arguments' if that is later; these are returned too.
func (g *Graph) schedule(outputs []id) (order []id, steps []int32) {
	order = live(g.nodes, outputs)
	steps = make([]int32, len(g.nodes))
	steps[0] = math.MinInt32
	for _, i := range order {
		n := &g.nodes[i]
		steps[i] = math.MinInt32
		if !n.leaf() {
			steps[i] = max(g.notes[i].step, steps[n.args[0]], steps[n.args[1]], steps[n.args[2]])
		}
	}
	return sortedByStep(order, steps), steps
}

// sortedByStep keeps the order within a step. It sorts runs of nodes, of which there are far fewer.
func sortedByStep(order []id, steps []int32) []id {
	type run struct {
		step int32
		span
	}
	var runs []run
	for k, i := range order {
		if last := len(runs) - 1; last >= 0 && runs[last].step == steps[i] {
			runs[last].hi++
		} else {
			runs = append(runs, run{steps[i], span{int32(k), int32(k + 1)}})
		}
	}
	slices.SortFunc(runs, func(a, b run) int { return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.lo, b.lo)) })
	sorted := make([]id, 0, len(order))
	for _, r := range runs {
		sorted = append(sorted, order[r.lo:r.hi]...)
	}
	return sorted
}

// list copies the given nodes and numbers them afresh.
func list(t tables, nodes []node, order, outputs []id) *listing {
	claimFor[node](len(order))
	l := &listing{tables{slices.Clip(t.constants), slices.Clip(t.patterns), slices.Clip(t.routes)}, nodes, outputs}
	l.renumber(make([]node, len(order)+1), order)
	return l
}

// prune drops the nodes that no output needs. It writes over the listing's nodes.
func (l *listing) prune() { l.renumber(l.nodes, live(l.nodes, l.outputs)) }

// renumber moves some nodes into other memory, which may be their own if they stay in order.
func (l *listing) renumber(into []node, order []id) {
	renamed := make([]id, len(l.nodes))
	for k, i := range order {
		n := &into[k+1]
		*n = l.nodes[i]
		n.args[0], n.args[1], n.args[2] = renamed[n.args[0]], renamed[n.args[1]], renamed[n.args[2]]
		renamed[i] = id(k + 1)
	}
	l.nodes, l.outputs = into[:len(order)+1], slices.Clone(l.outputs)
	for k, o := range l.outputs {
		l.outputs[k] = renamed[o]
	}
}
