package kernel

import "math"

// Tile is Rows × Lanes cells of a product, each a sum of Terms terms:
//
//	Dst[r, j] = Σₖ A[r, k]·B[k, j]
//
// A, B and Dst are offsets from the call's operands. Leaving terms out of a
// tile is how the zeros of a banded or sparse matrix are skipped.
type Tile struct{ A, B, Dst, Terms, Rows int32 }

// Split cuts the tiles of a product into pieces that fit in registers.
// The strides are those of the call's A and Dst.
func Split(tiles []Tile, aStride, dstStride int32) []Tile {
	return active.split(tiles, aStride, dstStride)
}

func (s *set) split(tiles []Tile, aStride, dstStride int32) []Tile {
	var pieces []Tile
	most := int32(s.tileRows)
	for _, t := range tiles {
		for n := (t.Rows + most - 1) / most; n > 0; n-- {
			rows := (t.Rows + n - 1) / n
			pieces = append(pieces, Tile{t.A, t.B, t.Dst, t.Terms, rows})
			t.A += rows * aStride
			t.Dst += rows * dstStride
			t.Rows -= rows
		}
	}
	return pieces
}

// strip is half the columns of a tile. Plain Go pays for each zero that it multiplies by,
// and the narrower the columns, the fewer of a band's zeros they hold.
type strip struct {
	a, aStep int // where the first row's terms start in A, and the distance between them
	b, bStep int
	terms    int
}

const (
	stripWidth = Lanes / 2
	// plainTileRows is large, since all the rows of a tile share the search for its zeros.
	plainTileRows = 64
)

func product(mem []float64, c *Call) {
	for _, t := range c.Table.Tiles {
		for j := int32(0); j < Lanes; j += stripWidth {
			s := strip{int(c.A.At + t.A), int(c.Table.Inner), int(c.B.At + t.B + j), int(c.B.Stride), int(t.Terms)}
			s.trim(mem)
			for r := int32(0); r < t.Rows; r += 2 {
				at := t.Dst + j + r*c.Dst.Stride
				next := min(1, t.Rows-1-r) // the last of an odd number of rows is its own partner
				s0, s1, s2, s3, s4, s5, s6, s7 := s.sums(mem, int(r*c.A.Stride), int(next*c.A.Stride))
				c.storeSums(mem, at, s0, s1, s2, s3)
				if next == 1 {
					c.storeSums(mem, at+c.Dst.Stride, s4, s5, s6, s7)
				}
			}
		}
	}
}

// trim drops the terms at either end for which B has only zeros.
func (s *strip) trim(mem []float64) {
	for s.terms > 0 && allZero(mem[s.b:]) {
		s.a += s.aStep
		s.b += s.bStep
		s.terms--
	}
	for s.terms > 0 && allZero(mem[s.b+(s.terms-1)*s.bStep:]) {
		s.terms--
	}
}

func allZero(y []float64) bool {
	return math.Float64bits(y[3])|math.Float64bits(y[2])|math.Float64bits(y[1])|math.Float64bits(y[0]) == 0
}

// sums computes two rows of the strip in registers. The first starts so far into A, and the second so much further.
func (s *strip) sums(mem []float64, first, further int) (s0, s1, s2, s3, s4, s5, s6, s7 float64) {
	a, aStep, b, bStep := s.a+first, s.aStep, s.b, s.bStep
	for n := s.terms; n > 0; n-- {
		x, z, y := mem[a], mem[a+further], mem[b:b+2:b+2]
		s0, s4 = s0+x*y[0], s4+z*y[0]
		s1, s5 = s1+x*y[1], s5+z*y[1]
		// Without a check of bounds here, the compiler takes all eight products
		// before any sum, and amd64 runs out of registers.
		y = mem[b : b+4 : b+4]
		s2, s6 = s2+x*y[2], s6+z*y[2]
		s3, s7 = s3+x*y[3], s7+z*y[3]
		a += aStep
		b += bStep
	}
	return s0, s1, s2, s3, s4, s5, s6, s7
}

func (c *Call) storeSums(mem []float64, at int32, s0, s1, s2, s3 float64) {
	if c.Op == Add {
		y := (*[stripWidth]float64)(mem[c.C.At+at:])
		s0, s1, s2, s3 = s0+y[0], s1+y[1], s2+y[2], s3+y[3]
	}
	y := (*[stripWidth]float64)(mem[c.Dst.At+at:])
	y[0], y[1], y[2], y[3] = s0, s1, s2, s3
}
