package graph

import "shoal/internal/engine/kernel"

// layers describes a banded matrix for each row of a left factor. They are packed by diagonal, and within that by
// layer, and a cell keeps its column. So a diagonal of them all has the factor's shape, and a product is one kernel call.
type layers struct {
	factor shape
	below  span // the row less the column, on each diagonal
}

// MatMulByRow multiplies each row of v by a Banded matrix of its own. Their bands are stacked, equally many for each.
func (v Value) MatMulByRow(bands Value) Value {
	s, stacked := v.shape(), bands.shape()
	mustFit(stacked.rows%s.rows == 0 && stacked.cols == s.cols, s, stacked)
	jumps := stacked.rows / s.rows
	switch {
	case s.rows == 1:
		return v.MatMul(Banded(bands))
	case s.cols == 1:
		return v.Mul(bands.Reshape(v.Rows(), int(jumps)).RowSums())
	}
	i := v.g.layeredPattern(layers{s, span{1 - jumps, 1}})
	p := v.g.patterns[i]
	diagonals := bands.gather(routeKey{packingLayers, stacked, i}, p.packed, func(move func(to, from int32)) {
		stacked.each(func(j, l int32) { move(p.layer(j/jumps)+p.offset(l, min(l+j%jumps, s.cols-1)), stacked.offset(j, l)) })
	})
	return newProduct(byPanels, s, v, diagonals, i)
}

func (g *Graph) layeredPattern(l layers) int32 {
	i, ok := g.layerIDs[l]
	if !ok {
		p := &pattern{layers: l, packed: shape{l.below.len() * l.factor.rows, l.factor.cols}}
		p.inRow, p.inCol = diagonalSpans(l.factor.cols, l.below)
		i = int32(len(g.patterns))
		g.patterns, g.layerIDs[l] = append(g.patterns, p), i
	}
	return i
}

func (l layers) transposed() layers { return layers{l.factor, span{1 - l.below.hi, 1 - l.below.lo}} }

// layered reports whether p, which may be nil, has layers.
func (p *pattern) layered() bool { return p != nil && p.factor.rows > 0 }

// layer returns the offset of the matrix that multiplies row k of a left factor.
func (p *pattern) layer(k int32) int32 {
	if p.layered() {
		return p.factor.offset(k, 0)
	}
	return 0
}

// margin is how far before or after its left factor a product may read.
func (t *tables) margin() int32 {
	var most int32
	for _, p := range t.patterns[1:] {
		most = max(most, pad(p.below.len()))
	}
	return most
}

// layered takes the left factor for one long row, which it slides by a cell from one diagonal to the next.
// Where that brings in a pad or another row, the diagonal has a zero.
func (e *emitter) layered(n *node, p *pattern, dst int32, at [3]int32) {
	long := p.factor.size()
	c := kernel.Call{
		Form: kernel.ColSums, Op: kernel.Scale, Rows: p.below.len(), Cols: long,
		Dst: kernel.Operand{At: dst}, A: kernel.Operand{At: at[1], Stride: long}, B: kernel.Operand{At: at[0] + p.below.lo, Stride: 1},
	}
	if n.q == crossToPanels {
		c.Form, c.Dst.Stride, c.A.Stride = kernel.Each, long, 0
	}
	c.C = c.A
	if n.op == kernel.Add {
		c.Op, c.C = kernel.ScaleAdd, kernel.Operand{At: at[2], Stride: long}
	}
	e.calls = push(e.calls, c)
}
