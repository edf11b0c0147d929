package graph

import "slices"

// gradientCode is the forward pass followed by the backward pass.
type gradientCode struct {
	*code
	turn    int32   // the first call of the backward pass
	results []id    // the program's outputs
	slopes  []id    // the derivatives by
	inputs  []int32 // these inputs
}

func (p *Program) differentiate(limits tapeLimits) *gradientCode {
	l, inputs := p.reverse()
	order := live(l.nodes, l.outputs)
	if redo := p.recomputed(p.taped(l.nodes, order), limits); redo != nil {
		l.recompute(order, redo)
		order = live(l.nodes, l.outputs)
	}
	l.renumber(l.nodes, order)
	l.fuse()
	a := newAllocator(l)
	c := &gradientCode{code: a.finish(), inputs: inputs}
	c.results, c.slopes = c.outputs[:len(p.source.outputs)], c.outputs[len(p.source.outputs):]
	a.prefetch()
	c.turn = c.first[c.firstSeed()]
	return c
}

// firstSeed returns where the backward pass begins.
func (l *listing) firstSeed() int {
	if i := slices.IndexFunc(l.nodes, func(n node) bool { return n.kind == seed }); i >= 0 {
		return i
	}
	return len(l.nodes)
}

// reverse lays both passes out. Its outputs are the program's, and
// then the derivatives by the returned inputs.
func (p *Program) reverse() (both *listing, inputs []int32) {
	forward := p.source
	g := New()
	g.tables = forward.tables
	g.reserve(3 * len(forward.nodes))
	for _, n := range forward.nodes[1:] {
		g.push(n)
	}
	r := newReverser(g, func(_ id, n *node) bool { return n.kind == input })
	var seeds []Value
	cell := 0
	for _, o := range forward.outputs {
		s := g.nodes[o].shape
		seeds = append(seeds, g.push(node{kind: seed, shape: s, p: int32(cell)}))
		cell += s.cells()
	}
	for k, o := range forward.outputs {
		r.add(o, seeds[k])
	}

	outputs := slices.Clone(forward.outputs)
	for i := id(len(forward.nodes) - 1); i > 0; i-- {
		r.propagate(i)
		if n, d := &forward.nodes[i], r.adjoints[i]; n.kind == input && d.Valid() && !d.IsZero() {
			outputs, inputs = append(outputs, d.id), append(inputs, n.p)
		}
	}
	return &listing{g.tables, g.nodes, outputs}, inputs
}
