package graph

import (
	"slices"

	"shoal/internal/engine/kernel"
)

// algebra is a meaning of arithmetic, in which something of type T stands for each number.
type algebra[T any] interface {
	constant(x float64) T
	input(i int32) T
	// apply is given a zero for each operand that op lacks.
	apply(op kernel.Op, a, b, c T) T
	// gaveUp is asked after each node.
	gaveUp() bool
}

// interpreter runs a listing one cell at a time, in some algebra. Cells lie as they do in a program's memory.
type interpreter[T any] struct {
	algebra[T]
	*listing
	zero  T
	cells [][]T // by node, until its last use
}

// interpret returns the first cell of each output, or nil if the algebra gave up. The listing must not be fused.
func interpret[T any](l *listing, alg algebra[T]) []T {
	in := interpreter[T]{alg, l, alg.constant(0), make([][]T, len(l.nodes))}
	in.cells[0] = []T{in.zero}
	lastUse := make([]int, len(l.nodes))
	for i := range l.nodes {
		for _, arg := range l.nodes[i].args {
			lastUse[arg] = i
		}
	}
	for _, o := range append([]id{0}, l.outputs...) {
		lastUse[o] = forever
	}
	for i := 1; i < len(l.nodes); i++ {
		n := &l.nodes[i]
		in.cells[i] = slices.Repeat([]T{in.zero}, int(n.size()))
		if in.node(n, in.cells[i]); alg.gaveUp() {
			return nil
		}
		for _, arg := range n.args {
			if lastUse[arg] == i {
				in.cells[arg] = nil
			}
		}
	}
	outputs := make([]T, len(l.outputs))
	for k, o := range l.outputs {
		outputs[k] = in.cells[o][0]
	}
	return outputs
}

func (in interpreter[T]) node(n *node, y []T) {
	a := in.cells[n.args[0]]
	switch n.kind {
	case input:
		y[0] = in.input(n.p)
	case constant:
		values := in.constants[n.p]
		n.each(func(r, c int32) { y[n.offset(r, c)] = in.constant(values[int(r*n.cols+c)%len(values)]) })
	case flip, guess:
		copy(y, a)
	case window:
		seen := shown(n.shape, in.nodes[n.args[0]].shape, n.p, n.q)
		for r := seen.rows.lo; r < seen.rows.hi; r++ {
			copy(y[n.offset(r+n.p, seen.cols.lo+n.q):], a[in.nodes[n.args[0]].offset(r, seen.cols.lo):][:seen.cols.len()])
		}
	case gather:
		in.gather(in.routes[n.p], a, y)
	case product:
		in.product(n, y)
	case solve:
		in.solve(n, y)
	default:
		in.cellwise(n, y)
	}
}

func (s shape) each(do func(r, c int32)) {
	for r := range s.rows {
		for c := range s.cols {
			do(r, c)
		}
	}
}

// at returns a cell of a node, which is stretched to reach it.
func (in interpreter[T]) at(i id, r, c int32) T {
	s := in.nodes[i].shape
	return in.cells[i][s.offset(max(0, min(r, s.rows-1)), max(0, min(c, s.cols-1)))]
}

func (in interpreter[T]) add(a, b T) T { return in.apply(kernel.Add, a, b, in.zero) }

func (in interpreter[T]) cellwise(n *node, y []T) {
	n.domain(in.nodes).each(func(r, c int32) {
		term, to := in.at(n.args[0], r, c), &y[n.offset(min(r, n.rows-1), min(c, n.cols-1))]
		if n.op != kernel.Copy {
			term = in.apply(n.op, term, in.at(n.args[1], r, c), in.at(n.args[2], r, c))
		}
		if n.form != kernel.Each {
			term = in.add(*to, term)
		}
		*to = term
	})
}

func (in interpreter[T]) gather(r route, a, y []T) {
	for to, from := range r.First {
		if from >= 0 {
			y[to] = a[from]
		}
	}
	for _, m := range r.Rest {
		y[m.To] = in.add(y[m.To], a[m.From])
	}
}

func (in interpreter[T]) product(n *node, y []T) {
	a, b, p := n.args[0], n.args[1], in.patterns[n.p]
	addTerm := func(to int32, x, z T) { y[to] = in.add(y[to], in.apply(kernel.Mul, x, z, in.zero)) }
	for k := range in.nodes[a].rows {
		switch n.q {
		case byDense:
			in.nodes[b].each(func(r, c int32) { addTerm(n.offset(k, c), in.at(a, k, r), in.at(b, r, c)) })
		case byPanels:
			p.visit(func(r, c int32) { addTerm(n.offset(k, c), in.at(a, k, r), in.cells[b][p.layer(k)+p.offset(r, c)]) })
		case crossDense:
			n.each(func(r, c int32) { addTerm(n.offset(r, c), in.at(a, k, r), in.at(b, k, c)) })
		default:
			p.visit(func(r, c int32) { addTerm(p.layer(k)+p.offset(r, c), in.at(a, k, r), in.at(b, k, c)) })
		}
	}
}

// solve finds y = a + y·B, or y = a + y·Bᵀ, for an upper triangular B.
func (in interpreter[T]) solve(n *node, y []T) {
	matrix, one := n.args[1], in.constant(1)
	n.each(func(r, c int32) {
		known := span{0, c}
		if n.form == kernel.SolveT {
			c = n.cols - 1 - c
			known = span{c + 1, n.cols}
		}
		sum := in.at(n.args[0], r, c)
		for k := known.lo; k < known.hi; k++ {
			sum = in.add(sum, in.apply(kernel.Scale, y[n.offset(r, k)], in.at(matrix, min(k, c), max(k, c)), in.zero))
		}
		y[n.offset(r, c)] = in.apply(kernel.Shrink, sum, in.apply(kernel.Sub, one, in.at(matrix, c, c), in.zero), in.zero)
	})
}
