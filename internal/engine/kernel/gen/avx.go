package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"shoal/internal/engine/kernel"
)

// avx is AVX2 or AVX-512, written through avo. A mask is a vector in the first, and a K register in the second.
type avx struct {
	name            string
	lanes, tileRows int
}

var avxInstructions = map[binary]func(...operand.Op){
	plus: build.VADDPD, minus: build.VSUBPD, times: build.VMULPD, over: build.VDIVPD,
	lesser: build.VMINPD, greater: build.VMAXPD,
	bitAnd: build.VANDPD, bitOr: build.VORPD, bitXor: build.VXORPD, plusBits: build.VPADDQ,
}

var avxPredicates = map[relation]operand.U8{equal: 0x00, notEqual: 0x04, less: 0x11, lessEq: 0x12, notLess: 0x15}

func (v avx) set() (string, int) { return v.name, v.tileRows }

func (v avx) wide() bool { return v.lanes == 8 }
func (v avx) bytes() int { return 8 * v.lanes }

func (v avx) register() reg.VecVirtual {
	if v.wide() {
		return build.ZMM()
	}
	return build.YMM()
}

// two emits a two-operand instruction, with a and b in the order of the mathematics.
func (v avx) two(instruction func(...operand.Op), a, b operand.Op) vector {
	y := v.register()
	instruction(b, a, y)
	return y
}

func (v avx) one(instruction func(...operand.Op), a operand.Op) vector {
	y := v.register()
	instruction(a, y)
	return y
}

func (v avx) load(m operand.Op) vector  { return v.one(build.VMOVUPD, m) }
func (v avx) splat(m operand.Op) vector { return v.one(build.VBROADCASTSD, m) }
func (v avx) sqrt(a vector) vector      { return v.one(build.VSQRTPD, a) }

func (v avx) do(i binary, a, b vector) vector        { return v.two(avxInstructions[i], a, b) }
func (v avx) shiftLeft(a vector, bits uint8) vector  { return v.two(build.VPSLLQ, a, operand.U8(bits)) }
func (v avx) shiftRight(a vector, bits uint8) vector { return v.two(build.VPSRLQ, a, operand.U8(bits)) }

func (v avx) fma(a, b, c vector) vector { return v.fmaInto(a, b, v.load(c)) }

func (v avx) fmaInto(a, b, c vector) vector {
	build.VFMADD231PD(b, a, c)
	return c
}

func (v avx) zero() vector { return v.cleared() }

func (v avx) cleared() reg.VecVirtual {
	y := v.register()
	build.VXORPD(y, y, y)
	return y
}

func (v avx) compare(a vector, how relation, b vector) vector {
	var mask vector = v.register()
	if v.wide() {
		mask = build.K()
	}
	build.VCMPPD(avxPredicates[how], b, a, mask)
	return mask
}

func (v avx) large() func(vector) vector {
	magnitude, tiny := v.bits(math.MaxInt64), v.bits(math.Float64bits(kernel.Tiny))
	return func(a vector) vector { return v.compare(v.do(bitAnd, a, magnitude), notLess, tiny) }
}

func (v avx) when(mask, a vector) vector {
	if !v.wide() {
		return v.do(bitAnd, mask, a)
	}
	y := v.register()
	build.VMOVAPD_Z(a, mask, y)
	return y
}

func (v avx) choose(mask, yes, no vector) vector {
	y := v.register()
	if v.wide() {
		build.VBLENDMPD(yes, no, mask, y)
	} else {
		build.VBLENDVPD(mask, yes, no, y)
	}
	return y
}

// total returns a register whose lowest lane is the sum of a's lanes.
func (v avx) total(a reg.VecVirtual) vector {
	y, half := build.YMM(), build.XMM()
	if v.wide() {
		build.VEXTRACTF64X4(operand.U8(1), a, y)
		build.VADDPD(a.AsY(), y, y)
	} else {
		y = a
	}
	build.VEXTRACTF128(operand.U8(1), y, half)
	build.VADDPD(y.AsX(), half, half)
	sum := build.XMM()
	build.VUNPCKHPD(half, half, sum)
	build.VADDSD(half, sum, sum)
	return sum
}

var (
	constants = map[uint64]operand.Mem{}
	tails     operand.Mem // 8 words of ones and 8 of zeros
)

func (v avx) bits(x uint64) vector {
	m, ok := constants[x]
	if !ok {
		m = build.ConstData(fmt.Sprintf("c%016x", x), operand.U64(x))
		constants[x] = m
	}
	return v.splat(m)
}

func declareTails() {
	tails = build.GLOBL("tails", build.RODATA|build.NOPTR)
	for i := range 16 {
		word := uint64(0)
		if i < 8 {
			word = math.MaxUint64
		}
		build.DATA(8*i, operand.U64(word))
	}
}
