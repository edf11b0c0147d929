package graph

import (
	"encoding/binary"

	"shoal/internal/engine/kernel"
)

// span is the indices from lo up to, but not including, hi.
type span struct{ lo, hi int32 }

func (s span) len() int32       { return s.hi - s.lo }
func (s span) has(i int32) bool { return s.lo <= i && i < s.hi }

func (s span) cover(t span) span {
	switch {
	case s.len() == 0:
		return t
	case t.len() == 0:
		return s
	}
	return span{min(s.lo, t.lo), max(s.hi, t.hi)}
}

// pattern says where a matrix can be other than zero. Such a matrix is packed
// as panels of Lanes columns, one under another, each with only the rows it needs.
type pattern struct {
	inRow, inCol []span
	panels       []span  // the rows that each panel holds
	starts       []int32 // each panel's first row in the packed matrix
	packed       shape
	layers       // if it has any, they take the place of panels
}

// pattern returns the number of the pattern with the given spans in each row and column.
func (g *Graph) pattern(inRow, inCol []span) int32 {
	key := binary.AppendUvarint(nil, uint64(len(inRow)))
	for _, spans := range [][]span{inRow, inCol} {
		for _, s := range spans {
			key = binary.LittleEndian.AppendUint64(key, uint64(s.lo)<<32|uint64(s.hi))
		}
	}
	if i, ok := g.patternIDs[string(key)]; ok {
		return i
	}
	p := &pattern{inRow: inRow, inCol: inCol, packed: shape{0, kernel.Lanes}}
	for c := 0; c < len(inCol); c += kernel.Lanes {
		panel := coverAll(inCol[c:min(c+kernel.Lanes, len(inCol))])
		p.panels = append(p.panels, panel)
		p.starts = append(p.starts, p.packed.rows)
		p.packed.rows += panel.len()
	}
	g.patterns = append(g.patterns, p)
	g.patternIDs[string(key)] = int32(len(g.patterns) - 1)
	return int32(len(g.patterns) - 1)
}

func coverAll(spans []span) span {
	var all span
	for _, s := range spans {
		all = all.cover(s)
	}
	return all
}

// offset returns where a cell lies in the packed matrix, or in its first layer.
func (p *pattern) offset(r, c int32) int32 {
	if p.layered() {
		return (r-c-p.below.lo)*p.factor.size() + c
	}
	panel := c / kernel.Lanes
	return (p.starts[panel]+r-p.panels[panel].lo)*kernel.Lanes + c%kernel.Lanes
}

// bandPattern returns the pattern of an n×n matrix with the given number of
// bands from the diagonal upwards.
func (g *Graph) bandPattern(bands shape) int32 {
	i, ok := g.bandIDs[bands]
	if !ok {
		i = g.pattern(diagonalSpans(bands.cols, span{1 - bands.rows, 1}))
		g.bandIDs[bands] = i
	}
	return i
}

// diagonalSpans returns those of the cells of an n×n matrix whose row less their column is in below.
func diagonalSpans(n int32, below span) (inRow, inCol []span) {
	inRow, inCol = make([]span, n), make([]span, n)
	for l := range n {
		inRow[l] = span{max(l+1-below.hi, 0), min(l+1-below.lo, n)}
		inCol[l] = span{max(l+below.lo, 0), min(l+below.hi, n)}
	}
	return inRow, inCol
}

// transposedPattern returns the pattern of the transpose of a matrix of pattern i.
func (g *Graph) transposedPattern(i int32) int32 {
	if p := g.patterns[i]; p.layered() {
		return g.layeredPattern(p.transposed())
	}
	t, ok := g.transposes[i]
	if !ok {
		t = g.pattern(g.patterns[i].inCol, g.patterns[i].inRow)
		g.transposes[i] = t
	}
	return t
}

// visit calls f for each cell that can be other than zero.
func (p *pattern) visit(f func(r, c int32)) {
	for r, cols := range p.inRow {
		for c := cols.lo; c < cols.hi; c++ {
			if p.inCol[c].has(int32(r)) {
				f(int32(r), c)
			}
		}
	}
}
