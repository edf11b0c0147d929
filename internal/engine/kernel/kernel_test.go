package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const epsilon = 0x1p-52

// operands returns a call on four separate arrays, and their memory. Pads hold
// NaN, and cells what draw returns.
func operands(rows, cols int32, draw func() float64) (Call, []float64) {
	stride := int32(Pad(int(cols)))
	size := int32(Pad(int(rows))) * stride
	mem := NewMemory(int(4 * size))
	for i := range mem {
		mem[i] = math.NaN()
		if int32(i)%stride < cols {
			mem[i] = draw()
		}
	}
	at := func(i int32) Operand { return Operand{i * size, stride} }
	return Call{Rows: rows, Cols: cols, Dst: at(0), A: at(1), B: at(2), C: at(3)}, mem
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance && !math.IsInf(want, 0)
}

// expected computes a cellwise call from the definition of its operation, as values by offset.
func expected(mem []float64, c Call) map[int32]float64 {
	want := map[int32]float64{}
	for r := range c.Rows {
		for j := range c.Cols {
			var x [3]float64
			for i, o := range []Operand{c.A, c.B, c.C} {
				x[i] = mem[o.At+r*o.Stride+j*int32(1-c.Splat>>i&1)]
			}
			at := map[Form]int32{Each: r*c.Dst.Stride + j, Block: r*c.Dst.Stride + j, RowSums: r, ColSums: j}[c.Form]
			term := c.Op.Apply(x[0], x[1], x[2])
			if c.Form >= Sum {
				term += want[at]
			}
			want[at] = term
		}
	}
	return want
}

// cellwiseCalls visits every form, operation and splat that has a twin in some set.
func cellwiseCalls(visit func(Form, Op, uint8)) {
	for form := Each; form <= ColSums; form++ {
		for op := range ops {
			for splat := range uint8(8) {
				if splat == 0 && op == Copy || sets[len(sets)-1].routines[form][op][splat] != nil {
					visit(form, op, splat)
				}
			}
		}
	}
}

func TestEverySetMatchesTheDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	awkward := []float64{0, math.Copysign(0, -1), 1, -1, Tiny, -Tiny, Tiny / 2, 1e300, -1e300, math.Inf(1), math.Inf(-1), math.NaN()}
	cellwiseCalls(func(form Form, op Op, splat uint8) {
		draw := func() float64 {
			if form == Each && rng.IntN(2) == 0 {
				return awkward[rng.IntN(len(awkward))]
			}
			return float64(rng.IntN(64)-16) / 8 // sums of these are exact in any order
		}
		for _, cols := range []int32{1, 4, 7, 8, 13, 32, 45, 70} {
			c, start := operands(1+rng.Int32N(9), cols, draw)
			c.Form, c.Op, c.Splat = form, op, splat
			c.B.Stride *= rng.Int32N(2) // 0 repeats a row
			want := expected(start, c)
			for _, s := range sets {
				mem := slices.Clone(start)
				s.run(mem, []Call{c})
				for at, got := range mem {
					y, written := want[int32(at)]
					if !written && (form == Block || form == Sum || int32(at) >= c.A.At) {
						y, written = start[at], true
					}
					wrongZero := op.Cheap() && y == 0 && math.Signbit(got) != math.Signbit(y)
					if written && (wrongZero || !near(got, y, pick(op.Cheap(), 0, 3*epsilon*math.Abs(y)))) {
						t.Fatalf("%s: %+v: cell %d is %g, want %g", s.name, c, at, got, y)
					}
				}
			}
		}
	})
}

func TestElementaryFunctionsOverTheirRanges(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for _, tc := range []struct {
		op   Op
		draw func() float64
	}{
		{Exp, func() float64 { return 1416*rng.Float64() - 708 }},
		{Exp, rng.NormFloat64},
		{Expm1, func() float64 { return 760*rng.Float64() - 50 }},
		{Expm1, func() float64 { return rng.NormFloat64() * math.Exp(3-40*rng.Float64()) }},
		{Sigmoid, func() float64 { return 100 * rng.NormFloat64() }},
		{Log, func() float64 { return math.Exp(1416*rng.Float64() - 708) }},
		{Log, func() float64 { return 1 + rng.NormFloat64()*math.Exp(-30*rng.Float64()) }},
	} {
		c, mem := operands(8, 4096, tc.draw)
		c.Form, c.Op = Each, tc.op
		for _, s := range sets {
			s.run(mem, []Call{c})
			for i, got := range mem[:c.A.At] {
				x := mem[int(c.A.At)+i]
				if want := tc.op.Apply(x, 0, 0); !near(got, want, 3*epsilon*math.Abs(want)) {
					t.Fatalf("%s: operation %d of %g is %g, want %g", s.name, tc.op, x, got, want)
				}
			}
		}
	}
}

// bandedProduct returns the call for A·B, where B has the given number of bands.
func bandedProduct(s *set, rows, cols, bands int32, draw func() float64) (Call, []float64) {
	c, mem := operands(max(rows, cols), int32(Pad(int(cols))), draw)
	var tiles []Tile
	for j := int32(0); j < cols; j += Lanes {
		lo := max(j+1-bands, 0)
		tiles = append(tiles, Tile{A: lo, B: lo*c.B.Stride + j, Dst: j, Terms: max(0, min(j+Lanes, cols)-lo), Rows: rows})
	}
	c.Form, c.Table = Product, &Table{Inner: 1, Tiles: s.split(tiles, c.A.Stride, c.Dst.Stride)}
	return c, mem
}

func TestProduct(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	const cols = 19
	for _, s := range sets {
		for rows := int32(1); rows < 27; rows++ {
			for _, op := range []Op{Copy, Add} {
				bands := rng.Int32N(12) - 3 // below 1, the last tile may have no terms
				c, mem := bandedProduct(s, rows, cols, bands, func() float64 { return float64(rng.IntN(20)) })
				c.Op = op
				s.run(mem, []Call{c})
				for i := range rows * cols {
					r, j := i/cols, i%cols
					want := pick(op == Add, c.C.row(mem, r)[j], 0)
					for k := max(j/Lanes*Lanes+1-bands, 0); k < min(j/Lanes*Lanes+Lanes, cols); k++ {
						want += c.A.row(mem, r)[k] * c.B.row(mem, k)[j]
					}
					if got := c.Dst.row(mem, r)[j]; got != want {
						t.Fatalf("%s: %d rows: cell %d, %d is %g, want %g", s.name, rows, r, j, got, want)
					}
				}
			}
		}
	}
}

// The left factor is read down its columns, the result is added in place, and B's band has true zeros around it.
func TestTransposedProductInPlace(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	const size = 16
	for _, s := range sets {
		for rows := int32(1); rows <= size; rows++ {
			c, mem := operands(size, size, func() float64 { return float64(1 + rng.IntN(20)) })
			for i := range int32(size * size) {
				if k, j := i/size, i%size; j < k || j > k+rows%5 {
					c.B.row(mem, k)[j] = 0
				}
			}
			start := slices.Clone(mem)
			tiles := []Tile{{Terms: size, Rows: rows}, {B: Lanes, Dst: Lanes, Terms: size, Rows: rows}}
			c.Form, c.Op, c.C, c.A.Stride = Product, Add, c.Dst, 1
			c.Table = &Table{Inner: size, Tiles: s.split(tiles, 1, size)}
			s.run(mem, []Call{c})
			for i := range int32(size * size) {
				r, j, want := i/size, i%size, start[i]
				for k := int32(0); k < size && r < rows; k++ {
					want += start[c.A.At+k*size+r] * c.B.row(start, k)[j]
				}
				if mem[i] != want {
					t.Fatalf("%s: %d rows: cell %d, %d is %g, want %g", s.name, rows, r, j, mem[i], want)
				}
			}
		}
	}
}

func TestTails(t *testing.T) {
	// Φ(−10) is from Abramowitz and Stegun, table 26.2.
	if got := NormalCDF.Apply(-10, 0, 0); !near(got, 7.6199e-24, 1e-28) {
		t.Errorf("Φ(−10) = %g", got)
	}
	if lo, hi := Sigmoid.Apply(-1e4, 0, 0), Sigmoid.Apply(1e4, 0, 0); lo != 0 || hi != 1 {
		t.Errorf("the sigmoid runs from %g to %g", lo, hi)
	}
}

func benchmarkCall(b *testing.B, s *set, name string, c Call, mem []float64) {
	b.Helper()
	b.Run(name+"/"+s.name, func(b *testing.B) {
		calls := []Call{c}
		for b.Loop() {
			s.run(mem, calls)
		}
	})
}

// BenchmarkCellwise times each kernel on 10 ages × 63 lengths.
func BenchmarkCellwise(b *testing.B) {
	formNames := []string{Each: "Each", "Block", "Sum", "RowSums", "ColSums"}
	opNames := []string{
		"Copy", "Add", "Sub", "Mul", "Div", "Ratio", "Min", "Max", "Less", "LessEq", "Equal", "Keep",
		"If", "Scale", "ScaleBoth", "Shrink", "ShrinkRatio", "Mask", "MulAdd", "ScaleAdd", "MulSub", "ScaleSub",
		"Neg", "Abs", "Sqrt", "Exp", "Log", "Sigmoid", "Pow", "Expm1",
	}
	cellwiseCalls(func(form Form, op Op, splat uint8) {
		if splat != 0 {
			return
		}
		for _, s := range sets {
			c, mem := operands(10, 63, rand.Float64)
			c.Form, c.Op = form, op
			benchmarkCall(b, s, formNames[form]+opNames[op], c, mem)
		}
	})
}

// BenchmarkProduct times growth products, named ages × lengths × bands.
func BenchmarkProduct(b *testing.B) {
	for _, size := range [][3]int32{{4, 38, 6}, {10, 63, 16}, {23, 38, 5}, {18, 200, 21}} {
		for _, s := range sets {
			c, mem := bandedProduct(s, size[0], size[1], size[2], rand.Float64)
			benchmarkCall(b, s, fmt.Sprintf("%dx%dx%d", size[0], size[1], size[2]), c, mem)
		}
	}
}
