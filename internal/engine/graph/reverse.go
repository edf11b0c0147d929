package graph

import (
	"slices"

	"shoal/internal/engine/kernel"
)

// Derivatives lays out the derivative of the scalar v by each of some values, in the same graph.
// They are values like any other, and can be differentiated in turn.
func (v Value) Derivatives(by ...Value) []Value {
	g, wanted := v.g, map[id]bool{}
	mustFit(v.shape().scalar(), v.shape(), shape{1, 1})
	for _, w := range by {
		wanted[w.id] = true
	}
	r := newReverser(g, func(i id, _ *node) bool { return wanted[i] })
	order, steps := g.schedule([]id{v.id})
	r.add(v.id, g.Scalar(1))
	for _, i := range slices.Backward(order) {
		if !g.nodes[i].leaf() { // the steps go on in mirror image, so that they still order the work
			g.At(Scope{Step: int(2*steps[v.id] + 1 - steps[i])})
			r.propagate(i)
		}
	}
	slopes := make([]Value, len(by))
	for k, w := range by {
		if slopes[k] = r.adjoints[w.id]; !slopes[k].Valid() {
			slopes[k] = g.filled(w.shape(), 0)
		}
	}
	return slopes
}

// Guess returns v as the start of some steps of a solver, whose result is the same from any good start.
// Derivatives may then take it for a constant, and spare themselves the steps that found it.
func (v Value) Guess() Value {
	return v.g.intern(node{kind: guess, shape: v.shape(), args: [3]id{v.id}})
}

// reverser adds a backward pass to a graph. Its slices go by the nodes that the graph had before.
type reverser struct {
	g        *Graph
	active   []bool  // it depends on something that a derivative is taken by
	adjoints []Value // the objective's derivative by it, so far
	negate   bool    // the adjoint being propagated has had its sign changed
}

func newReverser(g *Graph, wanted func(id, *node) bool) *reverser {
	return &reverser{g: g, active: g.reached(wanted), adjoints: make([]Value, len(g.nodes))}
}

// reached marks some nodes and all that depend on them.
func (g *Graph) reached(from func(id, *node) bool) []bool {
	marked := make([]bool, len(g.nodes))
	for i := id(1); int(i) < len(marked); i++ {
		n := &g.nodes[i]
		marked[i] = marked[n.args[0]] || marked[n.args[1]] || marked[n.args[2]] || from(i, n)
	}
	return marked
}

func (r *reverser) value(i id) Value { return Value{r.g, i} }

// add adds d to the adjoint of node i, summed over any sides that i was stretched along.
func (r *reverser) add(i id, d Value) {
	if !r.active[i] || !d.Valid() {
		return
	}
	negate := r.negate
	if d.negated() {
		d, negate = d.Neg(), !negate
	}
	if d = d.sumTo(r.g.nodes[i].shape); negate {
		d = d.Neg()
	}
	if sum := r.adjoints[i]; sum.Valid() {
		d = sum.Add(d)
	}
	r.adjoints[i] = d
}

// propagate passes the adjoint of node i on to its arguments.
func (r *reverser) propagate(i id) {
	n, d := r.g.nodes[i], r.adjoints[i]
	if n.leaf() || !d.Valid() || d.IsZero() {
		return
	}
	// A minus sign is passed along until an addition absorbs it.
	if r.negate = d.negated(); r.negate {
		d = d.Neg()
	}
	a, b := n.args[0], n.args[1]
	from := r.g.nodes[a].shape
	switch {
	case n.kind == guess: // the adjoint ends here
	case n.kind == window:
		r.add(a, d.window(from, -n.p, -n.q))
	case n.kind == flip:
		r.add(a, d.T())
	case n.kind == gather:
		r.add(a, d.scatter(n.p, from))
	case n.kind == product && (n.q == crossDense || n.q == crossToPanels):
		r.crossProduct(&n, d)
	case n.kind == product:
		r.product(&n, d)
	case n.kind == solve:
		// y = a + y·M gives da = d + da·Mᵀ and dM = yᵀ·da.
		y, da := r.value(i), d.solve(kernel.Solve+kernel.SolveT-n.form, r.value(b))
		r.add(a, da)
		if n.form == kernel.SolveT {
			y, da = da, y
		}
		if r.active[b] {
			r.add(b, newProduct(crossDense, r.g.nodes[b].shape, y, da, 0))
		}
	case n.form != kernel.Each:
		r.add(a, d.stretch(from))
	case n.op == kernel.Mul && a == b:
		r.add(a, apply(kernel.Scale, d.Times(2), r.value(a)))
	default:
		x := terms{r.value(a), r.value(b), r.value(i), d}
		for k, arg := range n.args {
			if r.active[arg] {
				r.add(arg, x.adjoint(n.op, k))
			}
		}
	}
}

// product is for y = a·b, which gives da = d·bᵀ and db = aᵀ·d.
func (r *reverser) product(n *node, d Value) {
	a, b := r.value(n.args[0]), r.value(n.args[1])
	right, cross, p := Dense(b), crossDense, int32(0)
	if n.q == byPanels {
		right, cross, p = Matrix{cells: b, storage: packed, pattern: n.p}, crossToPanels, n.p
	}
	if r.active[n.args[1]] {
		r.add(n.args[1], newProduct(cross, b.shape(), a, d, p))
	}
	if r.active[n.args[0]] {
		r.add(n.args[0], d.MatMul(right.T()))
	}
}

// crossProduct is for y = aᵀ·b, which gives da = b·dᵀ and db = a·d.
func (r *reverser) crossProduct(n *node, d Value) {
	adjoint := Dense(d)
	if n.q == crossToPanels {
		adjoint = Matrix{cells: d, storage: packed, pattern: n.p}
	}
	if r.active[n.args[0]] {
		r.add(n.args[0], r.value(n.args[1]).MatMul(adjoint.T()))
	}
	if r.active[n.args[1]] {
		r.add(n.args[1], r.value(n.args[0]).MatMul(adjoint))
	}
}

// Copy lays the program out again on a new graph, with other values for its inputs, and returns its outputs there.
func (p *Program) Copy(inputs func(g *Graph, input int) Value) []Value {
	g := New()
	g.patterns, g.routes = p.source.patterns, p.source.routes
	copies := make([]id, len(p.source.nodes))
	for i := 1; i < len(copies); i++ {
		n, scope := p.source.nodes[i], p.scopes[p.origin[i]]
		scope.Step = int(max(p.steps[i], 0))
		g.At(scope)
		switch n.kind {
		case input:
			copies[i] = inputs(g, int(n.p)).id
		case constant:
			copies[i] = g.literal(n.shape, p.source.constants[n.p]).id
		default:
			n.args = [3]id{copies[n.args[0]], copies[n.args[1]], copies[n.args[2]]}
			copies[i] = g.intern(n).id
		}
	}
	outputs := make([]Value, len(p.source.outputs))
	for k, o := range p.source.outputs {
		outputs[k] = Value{g, copies[o]}
	}
	return outputs
}
