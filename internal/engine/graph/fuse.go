package graph

import (
	"slices"

	"shoal/internal/engine/kernel"
)

// fused returns a copy of the listing, fused.
func (l *listing) fused() *listing {
	claimFor[node](len(l.nodes))
	copied := &listing{l.tables, slices.Clone(l.nodes), l.outputs}
	copied.fuse()
	return copied
}

// fuse merges nodes into their only users, where one kernel does the work of both. No result changes by a bit.
func (l *listing) fuse() {
	f := fuser{patterns: l.patterns, nodes: l.nodes, uses: make([]int32, len(l.nodes))}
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
		case n.op == kernel.Add:
			a, b := max(n.args[0], n.args[1]), min(n.args[0], n.args[1])
			if !f.add(n, a, b) {
				f.add(n, b, a)
			}
		case n.op == kernel.Sub:
			f.add(n, n.args[1], n.args[0])
		}
	}
	l.prune()
}

type fuser struct {
	patterns []*pattern
	nodes    []node
	uses     []int32
}

func (n *node) multiplies() bool {
	return n.applies(kernel.Mul) || n.applies(kernel.Scale)
}

// sum makes the sum of a product one node.
func (f *fuser) sum(n *node) {
	if term := &f.nodes[n.args[0]]; f.uses[n.args[0]] == 1 && term.multiplies() {
		n.op, n.args = term.op, term.args
	}
}

// accumulating gives the operation that adds a product to a third operand, or takes it from one.
var accumulating = map[[2]kernel.Op]kernel.Op{
	{kernel.Add, kernel.Mul}:   kernel.MulAdd,
	{kernel.Add, kernel.Scale}: kernel.ScaleAdd,
	{kernel.Sub, kernel.Mul}:   kernel.MulSub,
	{kernel.Sub, kernel.Scale}: kernel.ScaleSub,
}

// add tries to make n, which is base ± term, a variant of term that works on base.
func (f *fuser) add(n *node, term, base id) bool {
	merged := f.nodes[term]
	if merged.args[2] != 0 {
		return false
	}
	whole := merged.shape == n.shape && f.nodes[base].shape == n.shape
	switch {
	case merged.kind == window && whole && !n.scalar(): // cheaper than the addition, even if term has other users
		merged.op = n.op
	case f.uses[term] > 1:
		return false
	case merged.kind == product && whole && n.op == kernel.Add && f.accumulates(&merged):
		merged.op = n.op
	case merged.multiplies() && merged.shape == n.shape:
		merged.op = accumulating[[2]kernel.Op{n.op, merged.op}]
	default:
		return false
	}
	merged.args[2] = base
	*n = merged
	return true
}

// accumulates reports whether a product's kernel can add to a third operand.
func (f *fuser) accumulates(n *node) bool { return n.q != byPanels || !f.patterns[n.p].layered() }
