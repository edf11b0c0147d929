package graph

import "shoal/internal/engine/kernel"

// Matrix is a linear operator, stored so that products skip its zeros.
type Matrix struct {
	cells      Value
	storage    storage
	pattern    int32 // of a packed matrix
	diagonal   int32 // of a shift: how far right of the main diagonal, before any transposing
	transposed bool
}

type storage uint8

const (
	dense  storage = iota
	banded         // cells holds the bands
	packed         // cells holds the panels of a constant
	shift          // ones on a diagonal; cells is zeros of the same shape
)

// productKind says how a product node reads its arguments a and b.
type productKind = int32

const (
	byDense       productKind = iota // a·b; a pattern, if any, is a's
	byPanels                         // a·b, where b is packed
	crossDense                       // aᵀ·b
	crossToPanels                    // aᵀ·b, packed
)

// Entry is one cell of a sparse matrix.
type Entry struct {
	Row, Col int
	Weight   float64
}

// Dense returns v as an operator.
func Dense(v Value) Matrix { return Matrix{cells: v} }

// Banded returns the n×n matrix of jumps given by the J×n bands: row l has
// bands[j, l] at column l+j, and the last column absorbs what would pass it.
func Banded(bands Value) Matrix {
	if bands.Cols() == 1 {
		return Dense(bands.Sum())
	}
	return Matrix{cells: bands, storage: banded}
}

// Sparse returns a constant matrix. Entries for the same cell add up.
func (g *Graph) Sparse(rows, cols int, entries []Entry) Matrix {
	s := newShape(rows, cols)
	inRow, inCol := make([]span, rows), make([]span, cols)
	for _, e := range entries {
		if r, c := int32(e.Row), int32(e.Col); e.Weight != 0 {
			inRow[r], inCol[c] = inRow[r].cover(span{c, c + 1}), inCol[c].cover(span{r, r + 1})
		}
	}
	if coverAll(inRow).len() == 0 {
		return Dense(g.filled(s, 0))
	}
	if d, ok := diagonal(s, entries); ok {
		return Matrix{cells: g.filled(s, 0), storage: shift, diagonal: d}
	}
	i := g.pattern(inRow, inCol)
	p := g.patterns[i]
	cells := make([]float64, p.packed.cells())
	for _, e := range entries {
		if e.Weight != 0 {
			cells[p.offset(int32(e.Row), int32(e.Col))] += e.Weight
		}
	}
	return Matrix{cells: g.Const(int(p.packed.rows), kernel.Lanes, cells), storage: packed, pattern: i}
}

// diagonal reports whether the entries are the ones of a whole diagonal, in
// order, and how far to the right of the main diagonal it lies.
func diagonal(s shape, entries []Entry) (int32, bool) {
	d := entries[0].Col - entries[0].Row
	for i, e := range entries {
		if e != (Entry{max(-d, 0) + i, max(d, 0) + i, 1}) {
			return 0, false
		}
	}
	return int32(d), len(entries) == min(int(s.rows)+min(d, 0), int(s.cols)-max(d, 0))
}

// T returns the transpose.
func (m Matrix) T() Matrix {
	m.transposed = !m.transposed
	return m
}

func (m Matrix) shape() shape {
	s := m.cells.shape()
	switch m.storage {
	case banded:
		s.rows = s.cols
	case packed:
		p := m.cells.g.patterns[m.pattern]
		s = shape{int32(len(p.inRow)), int32(len(p.inCol))}
	default:
	}
	if m.transposed {
		return s.transposed()
	}
	return s
}

// offDiagonal returns how far to the right a shift moves the cells of a row.
func (m Matrix) offDiagonal() int32 {
	if m.transposed {
		return -m.diagonal
	}
	return m.diagonal
}

// MatMul returns v·m.
func (v Value) MatMul(m Matrix) Value {
	s := m.shape()
	mustFit(v.shape().cols == s.rows, v.shape(), s)
	result := shape{v.shape().rows, s.cols}
	switch {
	case m.storage == shift:
		return v.window(result, 0, m.offDiagonal())
	case m.storage == dense && m.transposed && v.Rows() == 1:
		return m.cells.Mul(v).RowSums().T()
	case m.storage == dense || s.vector():
		return multiply(v, m.dense(), 0)
	}
	panels, p := m.panels()
	return newProduct(byPanels, result, v, panels, p)
}

// Apply returns m·x.
func (m Matrix) Apply(x Value) Value {
	s := m.shape()
	mustFit(s.cols == x.shape().rows, s, x.shape())
	switch {
	case m.storage == shift:
		return x.window(shape{s.rows, x.shape().cols}, -m.offDiagonal(), 0)
	case x.Cols() == 1:
		return x.T().MatMul(m.T()).T()
	case m.storage == packed:
		_, p := m.panels()
		return multiply(m.dense(), x, p)
	}
	return multiply(m.dense(), x, 0)
}

// multiply returns a·b. Pattern p, unless it is 0, is that of a constant a.
// Products with a vector are sums of elementwise products, which fuse.
func multiply(a, b Value, p int32) Value {
	switch {
	case a.Cols() == 1:
		return a.Mul(b)
	case b.Cols() == 1:
		return a.Mul(b.T()).RowSums()
	case a.Rows() == 1:
		return a.T().Mul(b).ColSums()
	}
	return newProduct(byDense, shape{a.shape().rows, b.shape().cols}, a, b, p)
}

func newProduct(how productKind, s shape, a, b Value, p int32) Value {
	if a.IsZero() || b.IsZero() {
		return a.g.filled(s, 0)
	}
	return a.g.intern(node{kind: product, shape: s, args: [3]id{a.id, b.id}, p: p, q: how})
}

// Solve returns v·(I − m)⁻¹ for a Banded m: the sum of v, v·m, v·m² and so on.
func (v Value) Solve(m Matrix) Value {
	s := m.shape()
	mustFit(v.shape().cols == s.rows && (m.storage == banded || m.storage == dense && s.scalar()), v.shape(), s)
	switch {
	case v.IsZero():
		return v
	case s.scalar():
		return v.Div(m.dense().Neg().Plus(1))
	case m.transposed:
		return v.solve(kernel.SolveT, m.T().dense())
	}
	return v.solve(kernel.Solve, m.dense())
}

func (v Value) solve(form kernel.Form, upper Value) Value {
	return v.g.intern(node{kind: solve, form: form, shape: v.shape(), args: [3]id{v.id, upper.id}})
}

// panels returns a banded or packed matrix in packed form, and its pattern.
func (m Matrix) panels() (Value, int32) {
	g, cells, i := m.cells.g, m.cells, m.pattern
	if m.storage == banded {
		i = g.bandPattern(cells.shape())
		cells = cells.unband(packingBands, g.patterns[i].packed, g.patterns[i].offset)
	}
	if !m.transposed {
		return cells, i
	}
	j := g.transposedPattern(i)
	p, t := g.patterns[i], g.patterns[j]
	return cells.gather(routeKey{transposingPanels, p.packed, i}, t.packed, func(move func(to, from int32)) {
		for k := range max(p.factor.rows, 1) {
			p.visit(func(r, c int32) { move(t.layer(k)+t.offset(c, r), p.layer(k)+p.offset(r, c)) })
		}
	}), j
}

// dense returns all the cells of a matrix that is not a shift.
func (m Matrix) dense() Value {
	if m.transposed {
		return m.T().dense().T()
	}
	g, s := m.cells.g, m.shape()
	switch m.storage {
	case banded:
		return m.cells.unband(spreadingBands, s, s.offset)
	case packed:
		p := g.patterns[m.pattern]
		return m.cells.gather(routeKey{spreadingPanels, p.packed, m.pattern}, s, func(move func(to, from int32)) {
			p.visit(func(r, c int32) { move(s.offset(r, c), p.offset(r, c)) })
		})
	default:
		return m.cells
	}
}

// unband puts bands in a matrix of shape s, where offset finds a row and column.
func (v Value) unband(why purpose, s shape, offset func(r, c int32) int32) Value {
	bands := v.shape()
	return v.gather(routeKey{why, bands, 0}, s, func(move func(to, from int32)) {
		for j := range bands.rows {
			for l := range bands.cols {
				move(offset(l, min(l+j, bands.cols-1)), bands.offset(j, l))
			}
		}
	})
}
