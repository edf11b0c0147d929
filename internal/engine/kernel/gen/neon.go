package main

import (
	"fmt"
	"math"

	"shoal/internal/engine/kernel"
)

// neon emits arm64's vector instructions, each on two numbers.
type neon struct {
	listing
	loaded map[uint64]*register // the constants
}

// word is an instruction that Go's assembler lacks: how Arm writes it, and its code with
// all registers 0 (Arm Architecture Reference Manual, C7.2). The result is in bits 0 to 4,
// and the operands in bits 5 to 9 and 16 to 20.
type word struct {
	syntax string
	code   uint32
}

const threeVectors = " v%d.2d, v%d.2d, v%d.2d"

var (
	fadd       = word{"fadd" + threeVectors, 0x4e60d400}
	fsub       = word{"fsub" + threeVectors, 0x4ee0d400}
	fmul       = word{"fmul" + threeVectors, 0x6e60dc00}
	fdiv       = word{"fdiv" + threeVectors, 0x6e60fc00}
	fcmeq      = word{"fcmeq" + threeVectors, 0x4e60e400}
	fcmge      = word{"fcmge" + threeVectors, 0x6e60e400}
	fcmgt      = word{"fcmgt" + threeVectors, 0x6ee0e400}
	facgt      = word{"facgt" + threeVectors, 0x6ee0ec00} // |a| > |b|
	fmla       = word{"fmla" + threeVectors, 0x4e60cc00}
	fmlaByLane = word{"fmla v%d.2d, v%d.2d, v%d.d[0]", 0x4fc01000}
	fsqrt      = word{"fsqrt v%d.2d, v%d.2d", 0x6ee1f800}
	faddp      = word{"faddp d%d, v%d.2d", 0x7e70d800} // the sum of the lanes
	bic        = word{"bic v%d.16b, v%d.16b, v%d.16b", 0x4e601c00}
)

// encode emits a word on a result and its operands.
func (v *neon) encode(w word, registers ...*register) {
	v.emit(func() string {
		code := w.code
		var numbers []any
		for i, r := range registers {
			code |= r.number << []int{0, 5, 16}[i]
			numbers = append(numbers, r.number)
		}
		return fmt.Sprintf("\tWORD $%#08x // %s", code, fmt.Sprintf(w.syntax, numbers...))
	}, registers...)
}

func (v *neon) compute(w word, operands ...vector) *register {
	registers := []*register{v.fresh()}
	for _, a := range operands {
		registers = append(registers, a.(*register))
	}
	v.encode(w, registers...)
	return registers[0]
}

// native emits an instruction that Go has, with its registers named in the given view.
func (v *neon) native(mnemonic string, view func(*register) string, y, a, b *register) *register {
	v.emit(func() string { return fmt.Sprintf("\t%s %s, %s, %s", mnemonic, view(b), view(a), view(y)) }, y, a, b)
	return y
}

// bits loads each constant once, before all loops.
func (v *neon) bits(x uint64) vector {
	if v.loaded[x] == nil {
		y := &register{first: beforeBody}
		v.loaded[x] = y
		v.constants = append(v.constants, line{[]*register{y}, func() string {
			return fmt.Sprintf("\tVMOVQ $%#016x, $%#016[1]x, V%d", x, y.number)
		}})
	}
	return v.loaded[x]
}

func (v *neon) zero() vector { return v.bits(0) }

// cleared returns zeros that may be added to.
func (v *neon) cleared() *register {
	y := v.fresh()
	v.emit(func() string { return "\tVMOVI $0, " + y.asBytes() }, y)
	return y
}

func (v *neon) do(i binary, a, b vector) vector {
	switch i {
	case lesser: // fmin and fmax would treat NaN and −0 otherwise
		return v.choose(v.compare(a, less, b), a, b)
	case greater:
		return v.choose(v.compare(b, less, a), a, b)
	case plusBits:
		return v.native("VADD", (*register).Asm, v.fresh(), a.(*register), b.(*register))
	case bitAnd, bitOr, bitXor:
		mnemonic := map[binary]string{bitAnd: "VAND", bitOr: "VORR", bitXor: "VEOR"}[i]
		return v.native(mnemonic, (*register).asBytes, v.fresh(), a.(*register), b.(*register))
	default:
		return v.compute(map[binary]word{plus: fadd, minus: fsub, times: fmul, over: fdiv}[i], a, b)
	}
}

func (v *neon) sqrt(a vector) vector                   { return v.compute(fsqrt, a) }
func (v *neon) shiftLeft(a vector, bits uint8) vector  { return v.shift("VSHL", a.(*register), bits) }
func (v *neon) shiftRight(a vector, bits uint8) vector { return v.shift("VUSHR", a.(*register), bits) }

func (v *neon) shift(mnemonic string, a *register, bits uint8) vector {
	y := v.fresh()
	v.emit(func() string { return fmt.Sprintf("\t%s $%d, %s, %s", mnemonic, bits, a.Asm(), y.Asm()) }, y, a)
	return y
}

func (v *neon) fma(a, b, c vector) vector {
	y := v.clone(c.(*register))
	v.encode(fmla, y, a.(*register), b.(*register))
	return y
}

// fmaInto must leave constants alone, and the listing drops the copy of anything else.
func (v *neon) fmaInto(a, b, c vector) vector { return v.fma(a, b, c) }

// opposite is a mask that is set where its register is clear. NEON has no comparisons that hold for NaN.
type opposite struct{ *register }

func (v *neon) compare(a vector, how relation, b vector) vector {
	switch how {
	case equal:
		return v.compute(fcmeq, a, b)
	case notEqual:
		return opposite{v.compute(fcmeq, a, b)}
	case less:
		return v.compute(fcmgt, b, a)
	case notLess:
		return opposite{v.compute(fcmgt, b, a)}
	default:
		return v.compute(fcmge, b, a)
	}
}

func (v *neon) large() func(vector) vector {
	tiny := v.bits(math.Float64bits(kernel.Tiny))
	return func(a vector) vector { return opposite{v.compute(facgt, tiny, a)} }
}

func (v *neon) when(mask, a vector) vector {
	if m, ok := mask.(opposite); ok {
		return v.compute(bic, a, m.register)
	}
	return v.do(bitAnd, mask, a)
}

func (v *neon) choose(mask, yes, no vector) vector {
	if m, ok := mask.(opposite); ok {
		return v.choose(m.register, no, yes)
	}
	return v.native("VBSL", (*register).asBytes, v.clone(mask.(*register)), yes.(*register), no.(*register))
}

// pair is four numbers in a row, which one instruction loads or stores.
type pair [2]*register

const pairBytes = 32

// load returns the ith pair from where a pointer is.
func (v *neon) load(from general, i int) pair {
	p := pair{v.fresh(), v.fresh()}
	v.emit(func() string {
		return fmt.Sprintf("\tFLDPQ %d(%s), (%s, %s)", i*pairBytes, from, p[0].asFloat(), p[1].asFloat())
	}, p[:]...)
	return p
}

func (v *neon) store(p pair, to general, i int) {
	v.emit(func() string {
		return fmt.Sprintf("\tFSTPQ (%s, %s), %d(%s)", p[0].asFloat(), p[1].asFloat(), i*pairBytes, to)
	}, p[:]...)
}

// splat loads one number into both lanes.
func (v *neon) splat(from general) *register {
	y := v.fresh()
	v.emit(func() string { return fmt.Sprintf("\tVLD1R (%s), [%s]", from, y.Asm()) }, y)
	return y
}

// lane loads one number into the first lane, from so many bytes past a pointer.
func (v *neon) lane(from, bytes general) *register {
	y := v.fresh()
	v.emit(func() string { return fmt.Sprintf("\tFMOVD (%s)(%s), %s", from, bytes, y.asFloat()) }, y)
	return y
}
