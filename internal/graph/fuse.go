package graph

import (
	"slices"

	"shoal/internal/kernel"
)

// fused returns the listing with nodes merged into their only users, where one
// kernel does the work of both. No result changes by a bit.
func (l *listing) fused() *listing {
	f := fuser{nodes: slices.Clone(l.nodes), uses: make([]int32, len(l.nodes))}
	for i := range f.nodes {
		for _, a := range f.nodes[i].args {
			f.uses[a]++
		}
	}
	for _, o := range l.outputs {
		f.uses[o]++
	}
	for i := range f.nodes {
		switch n := &f.nodes[i]; {
		case n.kind != cellwise:
		case n.form != kernel.Each:
			f.sum(n)
		case n.op == kernel.Add && !n.scalar():
			a, b := max(n.args[0], n.args[1]), min(n.args[0], n.args[1])
			if !f.add(n, a, b) {
				f.add(n, b, a)
			}
		}
	}
	return list(l.tables, f.nodes, live(f.nodes, l.outputs), l.outputs)
}

type fuser struct {
	nodes []node
	uses  []int32
}

func (n *node) multiplies() bool {
	return n.kind == cellwise && n.form == kernel.Each && (n.op == kernel.Mul || n.op == kernel.Scale)
}

// sum makes the sum of a product one node.
func (f *fuser) sum(n *node) {
	if term := &f.nodes[n.args[0]]; f.uses[n.args[0]] == 1 && term.multiplies() {
		n.op, n.args = term.op, term.args
	}
}

// add tries to make n, which is a + b, a variant of a that adds b as it goes.
func (f *fuser) add(n *node, a, b id) bool {
	merged := f.nodes[a]
	if merged.shape != n.shape || merged.args[2] != 0 {
		return false
	}
	whole := f.nodes[b].shape == n.shape
	switch {
	case merged.kind == window && whole: // cheaper than the addition, even if a has other users
	case f.uses[a] > 1:
		return false
	case merged.kind == product && whole:
	case merged.multiplies() && merged.op == kernel.Mul:
		merged.op = kernel.MulAdd
	case merged.multiplies():
		merged.op = kernel.ScaleAdd
	default:
		return false
	}
	merged.args[2] = b
	*n = merged
	return true
}
