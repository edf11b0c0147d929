// Package kernel runs lists of array operations on one block of memory.
//
// A Call names an operation and the offsets of its operands. Rows are padded to
// a multiple of Lanes numbers, so that most kernels have no tails. Pads hold
// rubbish: any kernel may write to them, and none lets them reach a real cell.
//
// Every operation is written in plain Go. The frequent ones have twins in AVX2,
// AVX-512 and NEON assembly, and the best set that the processor has is chosen
// at start. SHOAL_KERNELS=go, avx2, avx512 or neon asks for another.
package kernel

import (
	"os"
	"unsafe"
)

//go:generate go run ./gen -out routines_amd64.s

// Lanes is the number of float64s in the widest vector.
const Lanes = 8

// Tiny is the size below which a number counts as zero.
const Tiny = 1e-20

// Pad rounds n up to whole vectors.
func Pad(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// Form says what a call does with the terms Op(A, B, C), one for each cell.
type Form uint8

// The forms. Sums take only Copy, Mul and Scale, and Block only Copy, Add and Sub.
const (
	Single  Form = iota // store the only term
	Each                // store every term, and anything in the pads
	Block               // store every term, and nothing beyond Cols
	Sum                 // store the sum of all terms
	RowSums             // store each row's sum, side by side
	ColSums             // store each column's sum
	Product             // Dst = A·B by Table.Tiles, plus C if Op is Add
	Gather              // Dst = cells of A, by Table.First and Table.Rest
	Solve               // Dst = A·(I − B)⁻¹ for upper triangular B
	SolveT              // Dst = A·(I − Bᵀ)⁻¹ for upper triangular B
	forms
)

// Operand locates an array: its first cell, and the distance between its rows.
// A stride of 0 repeats one row.
type Operand struct{ At, Stride int32 }

// Call is one operation on Rows × Cols cells.
type Call struct {
	Form Form
	Op   Op
	// Splat has bit 0, 1 or 2 set if A, B or C has one number for a whole row.
	Splat        uint8
	Rows, Cols   int32
	Dst, A, B, C Operand
	// Ahead is where a Product starts to fetch memory into cache, for later calls.
	Ahead int32
	Table *Table
}

// The bits of Call.Splat.
const (
	splatA = 1 << iota
	splatB
	splatC
)

// Table holds the precomputed indices of a Product or a Gather.
type Table struct {
	Tiles []Tile
	Inner int32 // distance in A from one term of a product's sums to the next

	First []int32 // for each cell of Dst, a cell of A, or -1 for zero
	Rest  []Move  // further cells to add
}

// Move adds cell From of the source to cell To of the result.
type Move struct{ To, From int32 }

type routine func(mem *float64, c *Call)

// set is the kernels of one instruction set. Plain Go fills its gaps.
type set struct {
	name     string
	tileRows int // the rows of a product that fit in registers
	routines [forms][ops][8]routine
}

var (
	sets   = append([]*set{{name: "go", tileRows: plainTileRows}}, vectorSets()...)
	active = choose(os.Getenv("SHOAL_KERNELS"))
)

// choose returns the named set if this processor has it, and otherwise the best.
func choose(name string) *set {
	for _, s := range sets {
		if s.name == name {
			return s
		}
	}
	return sets[len(sets)-1]
}

// Name returns the kernel set in use: go, avx2, avx512 or neon.
func Name() string { return active.name }

// NewMemory returns n zeros that start on a cache line, with room after them
// for a vector that begins at the last.
func NewMemory(n int) []float64 {
	mem := make([]float64, n+2*Lanes)
	skip := -int(uintptr(unsafe.Pointer(&mem[0]))/8) & (Lanes - 1)
	return mem[skip : skip+n+Lanes]
}

// Run makes the calls in order. Offsets must lie in mem: assembly checks nothing.
func Run(mem []float64, calls []Call) { active.run(mem, calls) }

func (s *set) run(mem []float64, calls []Call) {
	for i := range calls {
		c := &calls[i]
		if c.Form == Single {
			a, b := mem[c.A.At], mem[c.B.At]
			switch c.Op {
			case Add:
				mem[c.Dst.At] = a + b
			case Sub:
				mem[c.Dst.At] = a - b
			case Mul:
				mem[c.Dst.At] = a * b
			case Neg:
				mem[c.Dst.At] = -a
			case Scale:
				mem[c.Dst.At] = scale(a, b)
			case ScaleBoth:
				mem[c.Dst.At] = mask(scale(a, b), b)
			case Shrink:
				mem[c.Dst.At] = pick(a == 0, 0, a/b)
			case Mask:
				mem[c.Dst.At] = mask(a, b)
			case ScaleAdd:
				mem[c.Dst.At] = scale(a, b) + mem[c.C.At]
			case ScaleSub:
				mem[c.Dst.At] = mem[c.C.At] - scale(a, b)
			default:
				mem[c.Dst.At] = c.Op.Apply(a, b, mem[c.C.At])
			}
		} else if r := s.routines[c.Form][c.Op][c.Splat]; r != nil {
			r(&mem[0], c)
		} else {
			plain(mem, c)
		}
	}
}
