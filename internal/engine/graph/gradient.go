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
	g := New()
	g.reserve(3 * len(p.source.nodes))
	outputs, inputs := p.reverse(g, make([]bool, len(p.source.nodes)))
	if redo := p.recomputed(p.taped(g.nodes, outputs), limits); redo != nil {
		g = g.emptied()
		outputs, inputs = p.reverse(g, redo)
	}
	l := &listing{g.tables, g.nodes, outputs}
	l.prune()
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

// reverse lays both passes out on an empty graph. Its outputs are the program's, and
// then the derivatives by the returned inputs.
func (p *Program) reverse(g *Graph, redo []bool) (outputs []id, inputs []int32) {
	forward := p.source
	g.tables = forward.tables
	for _, n := range forward.nodes[1:] {
		g.push(n)
	}
	r := newReverser(g, func(_ id, n *node) bool { return n.kind == input })
	r.redo = redo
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

	outputs = slices.Clone(forward.outputs)
	for i := id(len(forward.nodes) - 1); i > 0; i-- {
		r.propagate(i)
		if n, d := &forward.nodes[i], r.adjoints[i]; n.kind == input && d.Valid() && !d.IsZero() {
			outputs, inputs = append(outputs, d.id), append(inputs, n.p)
		}
	}
	return outputs, inputs
}
