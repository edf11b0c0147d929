package graph

import (
	"math"
	"math/bits"
	"slices"

	"shoal/internal/engine/kernel"
)

// literal is a constant's cells, row by row, or one number if they are all alike.
type literal []float64

func (l literal) expand(s shape) []float64 {
	if len(l) == s.cells() {
		return l
	}
	Claim(s.cells())
	return slices.Repeat(l, s.cells())
}

// store lays the cells out in mem.
func (l literal) store(mem []float64, s shape) {
	if len(l) > 1 {
		s.store(mem, l)
		return
	}
	for i := range mem[:s.size()] {
		mem[i] = l[0]
	}
}

// Scalar returns a 1×1 constant.
func (g *Graph) Scalar(x float64) Value { return g.filled(shape{1, 1}, x) }

// Row returns a 1×n constant.
func (g *Graph) Row(xs []float64) Value { return g.Const(1, len(xs), xs) }

// Column returns an m×1 constant.
func (g *Graph) Column(xs []float64) Value { return g.Const(len(xs), 1, xs) }

// Zeros returns a constant of zeros.
func (g *Graph) Zeros(rows, cols int) Value { return g.filled(newShape(rows, cols), 0) }

// Const returns a constant with a copy of the given cells, row by row.
func (g *Graph) Const(rows, cols int, xs []float64) Value {
	s := newShape(rows, cols)
	mustFit(len(xs) == s.cells(), s, shape{1, int32(len(xs))})
	if !slices.ContainsFunc(xs, func(x float64) bool { return !same(x, xs[0]) }) {
		xs = xs[:1]
	}
	return g.literal(s, xs)
}

// uniform is a constant whose cells are all alike.
type uniform struct {
	shape
	bits uint64
}

func (g *Graph) filled(s shape, x float64) Value {
	key := uniform{s, math.Float64bits(x)}
	i := g.uniforms[key]
	if i == 0 {
		i = g.pushConstant(s, literal{x}).id
		g.uniforms[key] = i
	}
	return Value{g, i}
}

func (g *Graph) literal(s shape, xs []float64) Value {
	if len(xs) == 1 {
		return g.filled(s, xs[0])
	}
	hash := uint64(s.cols)
	for _, x := range xs {
		hash = bits.RotateLeft64(hash, 5)*3 + math.Float64bits(x) // weak but quick, and the cells are compared anyway
	}
	for _, i := range g.literals[hash] {
		if n := &g.nodes[i]; n.shape == s && slices.EqualFunc(g.constants[n.p], xs, same) {
			return Value{g, i}
		}
	}
	Claim(len(xs))
	v := g.pushConstant(s, slices.Clone(xs))
	g.literals[hash] = append(g.literals[hash], v.id)
	return v
}

func (g *Graph) pushConstant(s shape, cells literal) Value {
	g.constants = push(g.constants, cells)
	return g.push(node{kind: constant, shape: s, p: int32(len(g.constants) - 1)})
}

func same(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }

// Constant returns v's cells, row by row, if they depend on no input.
// The caller must not change them.
func (v Value) Constant() ([]float64, bool) {
	n := v.node()
	if n.kind != constant {
		return nil, false
	}
	return v.g.constants[n.p].expand(n.shape), true
}

// IsZero reports whether v is a constant of zeros.
func (v Value) IsZero() bool { return v.is(0) }

func (v Value) is(x float64) bool {
	y, ok := v.uniform()
	return ok && x == y
}

// uniform returns the number that fills v, if there is one.
func (v Value) uniform() (float64, bool) {
	n := v.node()
	if n.kind != constant || len(v.g.constants[n.p]) != 1 {
		return 0, false
	}
	return v.g.constants[n.p][0], true
}

func (g *Graph) foldable(n *node) bool {
	for _, a := range n.args {
		if a != 0 && g.nodes[a].kind != constant {
			return false
		}
	}
	return !n.leaf()
}

// fold computes a node of constants with the kernels that would have run it.
func (g *Graph) fold(n node) Value {
	var at [3]int32
	margin := kernel.Lanes + g.margin()
	end := margin
	for i, a := range n.args {
		if a != 0 {
			at[i] = end
			end += g.nodes[a].size()
		}
	}
	if need := int(end + 2*n.size() + margin); need > len(g.scratch) {
		Claim(2 * need)
		g.scratch = kernel.NewMemory(2 * need)
	}
	for i, a := range n.args {
		if arg := &g.nodes[a]; a != 0 {
			g.constants[arg.p].store(g.scratch[at[i]:], arg.shape)
		}
	}
	e := &g.folder
	e.tables, e.nodes, e.calls = &g.tables, g.nodes, e.calls[:0]
	e.emit(&n, end, at)
	run(g.scratch, e.calls)
	cells := g.scratch[end+n.size():][:n.cells()]
	n.load(cells, g.scratch[end:])
	for i, x := range cells {
		if x == 0 {
			cells[i] = 0 // not −0, which would hide that all are alike
		}
	}
	return g.Const(int(n.rows), int(n.cols), cells)
}
