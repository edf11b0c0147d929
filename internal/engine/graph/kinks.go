package graph

import "shoal/internal/engine/kernel"

// Kink is a place where a function changes from one formula to another: a min, max, abs, comparison or If.
type Kink struct {
	Scope
	// Side is 1 in the cells that take one formula, and 0 in the others.
	Side Value
	// Stake is how much the function would differ, to first order, if a cell took the other formula.
	Stake Value
}

// Kinks lays out those of the scalar v that depend on some values.
func (v Value) Kinks(by ...Value) []Kink {
	g, wanted := v.g, map[id]bool{}
	for _, w := range by {
		wanted[w.id] = true
	}
	active := g.reached(func(i id, _ *node) bool { return wanted[i] })
	zero, one := g.Scalar(0), g.Scalar(1)
	var kinks []Kink
	var results []Value
	for _, i := range live(g.nodes, []id{v.id}) {
		n := g.nodes[i]
		a, b, c := Value{g, n.args[0]}, Value{g, n.args[1]}, Value{g, n.args[2]}
		k := Kink{Scope: g.scopes[g.notes[i].origin]}
		switch {
		case n.kind != cellwise || !active[i]:
			continue
		case n.op == kernel.Min || n.op == kernel.Max:
			k.Side, k.Stake = a.Less(b), a.Sub(b)
		case n.op == kernel.Abs:
			k.Side, k.Stake = a.Less(zero), a.Times(2)
		case n.op == kernel.Less || n.op == kernel.LessEq:
			k.Side, k.Stake = Value{g, i}, one
		case n.op == kernel.If && active[a.id]:
			k.Side, k.Stake = a.Equal(zero), b.Sub(c)
		default:
			continue
		}
		kinks, results = append(kinks, k), append(results, Value{g, i})
	}
	for k, d := range v.Derivatives(results...) {
		kinks[k].Side, kinks[k].Stake = kinks[k].Side.stretch(d.shape()), apply(kernel.Scale, d, kinks[k].Stake)
	}
	return kinks
}
