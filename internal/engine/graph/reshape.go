package graph

import "shoal/internal/engine/kernel"

// Sum returns the 1×1 sum of all cells.
func (v Value) Sum() Value { return v.sumTo(shape{1, 1}) }

// RowSums returns the m×1 sums of the rows.
func (v Value) RowSums() Value { return v.sumTo(shape{v.shape().rows, 1}) }

// ColSums returns the 1×n sums of the columns.
func (v Value) ColSums() Value {
	n := *v.node()
	a, b := Value{v.g, n.args[0]}, Value{v.g, n.args[1]}
	switch {
	case n.vector():
	case v.scalesColumns():
		return a.ColSums().Mul(b.ColSums())
	case n.applies(kernel.Add) && a.shape() == b.shape() && (a.scalesColumns() || b.scalesColumns()):
		return a.ColSums().Add(b.ColSums())
	case n.kind == window && a.shape().cols == n.cols && overlap(n.shape, a.shape(), n.p, n.q) == a.shape():
		return a.ColSums()
	}
	return v.sumTo(shape{1, n.cols})
}

// scalesColumns reports whether v is a matrix times a row. Its column sums follow from the matrix's, which others may need too.
func (v Value) scalesColumns() bool {
	n := v.node()
	if !n.applies(kernel.Mul) || n.vector() {
		return false
	}
	a, b, row := v.g.nodes[n.args[0]].shape, v.g.nodes[n.args[1]].shape, shape{1, n.cols}
	return a == n.shape && b == row || a == row && b == n.shape
}

// sumTo sums v along the sides that are 1 in s. It is the adjoint of stretch.
func (v Value) sumTo(s shape) Value {
	form := kernel.RowSums
	switch {
	case s == v.shape():
		return v
	case v.IsZero():
		return v.g.filled(s, 0)
	case s.scalar():
		form = kernel.Sum
	case s.rows == 1:
		form = kernel.ColSums
	}
	return v.g.intern(node{kind: cellwise, form: form, op: kernel.Copy, shape: s, args: [3]id{v.id}})
}

// Broadcast repeats a scalar, a row or a column to fill a matrix.
func (v Value) Broadcast(rows, cols int) Value { return v.stretch(newShape(rows, cols)) }

func (v Value) stretch(s shape) Value {
	if s == v.shape() {
		return v
	}
	mustFit(v.shape().stretches(s), v.shape(), s)
	if x, ok := v.uniform(); ok {
		return v.g.filled(s, x)
	}
	return v.g.intern(node{kind: cellwise, form: kernel.Each, op: kernel.Copy, shape: s, args: [3]id{v.core().id}})
}

// Slice returns rows r0 to r1 and columns c0 to c1, without r1 and c1.
func (v Value) Slice(r0, r1, c0, c1 int) Value {
	s := newShape(r1-r0, c1-c0)
	mustFit(r0 >= 0 && c0 >= 0 && r1 <= v.Rows() && c1 <= v.Cols(), v.shape(), newShape(r1, c1))
	return v.window(s, int32(-r0), int32(-c0))
}

// LastRows returns the last n rows.
func (v Value) LastRows(n int) Value { return v.Slice(v.Rows()-n, v.Rows(), 0, v.Cols()) }

// Place returns a matrix of zeros with v's first cell at row r0 and column c0.
// Offsets may be negative. What hangs over an edge is dropped.
func (v Value) Place(rows, cols, r0, c0 int) Value {
	return v.window(newShape(rows, cols), int32(r0), int32(c0))
}

func (v Value) window(s shape, r0, c0 int32) Value {
	from := *v.node()
	seen := overlap(s, from.shape, r0, c0)
	x, uniform := v.uniform()
	switch {
	case seen.rows <= 0 || seen.cols <= 0 || v.IsZero():
		return v.g.filled(s, 0)
	case seen == s && s == from.shape:
		return v
	case seen == s && uniform:
		return v.g.filled(s, x)
	case from.kind == window && shown(s, v.source().shape(), r0+from.p, c0+from.q).within(from.shape, from.p, from.q):
		// The first window dropped nothing that the second would show.
		return v.source().window(s, r0+from.p, c0+from.q)
	}
	return v.g.intern(node{kind: window, shape: s, args: [3]id{v.id}, p: r0, q: c0})
}

// region is a rectangle of cells.
type region struct{ rows, cols span }

// shown returns the cells of a matrix placed at (r0, c0) that lie within a frame.
func shown(frame, placed shape, r0, c0 int32) region {
	return region{span{max(-r0, 0), min(frame.rows-r0, placed.rows)}, span{max(-c0, 0), min(frame.cols-c0, placed.cols)}}
}

// overlap returns the size of what is shown. A side is 0 or less if that is nothing.
func overlap(frame, placed shape, r0, c0 int32) shape {
	r := shown(frame, placed, r0, c0)
	return shape{r.rows.len(), r.cols.len()}
}

// within reports whether r, moved by (r0, c0), lies in a frame.
func (r region) within(frame shape, r0, c0 int32) bool {
	return r.rows.lo+r0 >= 0 && r.rows.hi+r0 <= frame.rows && r.cols.lo+c0 >= 0 && r.cols.hi+c0 <= frame.cols
}

// T returns the transpose.
func (v Value) T() Value {
	s := v.shape()
	switch {
	case s.scalar():
		return v
	case v.node().kind == flip:
		return v.source()
	case s.vector():
		return v.g.intern(node{kind: flip, shape: s.transposed(), args: [3]id{v.id}})
	}
	return v.gather(routeKey{transposing, s, 0}, s.transposed(), func(move func(to, from int32)) {
		for r := range s.rows {
			for c := range s.cols {
				move(s.transposed().offset(c, r), s.offset(r, c))
			}
		}
	})
}

// Reshape returns the same cells, read row by row, in another shape.
func (v Value) Reshape(rows, cols int) Value {
	from, s := v.shape(), newShape(rows, cols)
	mustFit(from.cells() == s.cells(), from, s)
	switch {
	case s == from:
		return v
	case s.vector() && from.vector():
		return v.T()
	}
	return v.gather(routeKey{reshaping, from, s.cols}, s, func(move func(to, from int32)) {
		for i := range int32(s.cells()) {
			move(s.offset(i/s.cols, i%s.cols), from.offset(i/from.cols, i%from.cols))
		}
	})
}

// Stack puts values with equally many columns one under another.
func (g *Graph) Stack(vs ...Value) Value {
	rows := 0
	for _, v := range vs {
		mustFit(v.Cols() == vs[0].Cols(), v.shape(), vs[0].shape())
		rows += v.Rows()
	}
	if half := len(vs) / 2; half > stackRun {
		return g.Stack(g.Stack(vs[:half]...), g.Stack(vs[half:]...))
	}
	all, at := g.Zeros(rows, vs[0].Cols()), 0
	for _, v := range vs {
		all = all.Add(v.Place(rows, v.Cols(), at, 0))
		at += v.Rows()
	}
	return all
}

// stackRun bounds the chains of partial results in a Stack, which may each be stored.
const stackRun = 16

// Assemble makes a matrix of scalars, given row by row.
func (g *Graph) Assemble(rows, cols int, scalars []Value) Value {
	s := newShape(rows, cols)
	mustFit(len(scalars) == s.cells(), s, shape{1, int32(len(scalars))})
	if cols == 1 {
		return g.assembleColumn(scalars)
	}
	lines := make([]Value, rows)
	for r := range lines {
		lines[r] = g.assembleColumn(scalars[r*cols : (r+1)*cols]).T()
	}
	return g.Stack(lines...)
}

func (g *Graph) assembleColumn(scalars []Value) Value {
	fixed := make([]float64, len(scalars))
	alike := true
	for i, v := range scalars {
		mustFit(v.shape().scalar(), v.shape(), shape{1, 1})
		fixed[i], _ = v.uniform()
		alike = alike && v == scalars[0]
	}
	if alike {
		return scalars[0].Broadcast(len(scalars), 1)
	}
	column := g.Column(fixed)
	for i, v := range scalars {
		if v.node().kind != constant {
			column = column.Add(v.Place(len(scalars), 1, i, 0))
		}
	}
	return column
}
