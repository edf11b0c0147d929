package main

import "math"

// vector is a register that holds numbers, or the mask that a comparison gave.
type vector interface{ Asm() string }

// binary is an instruction on two vectors.
type binary int

const (
	plus binary = iota
	minus
	times
	over
	lesser  // a if a < b, else b
	greater // a if a > b, else b
	bitAnd
	bitOr
	bitXor
	plusBits // the sum of the bits, as integers
)

// relation is a comparison. Those that begin with "not" hold when an operand is NaN.
type relation int

const (
	equal relation = iota
	notEqual
	less
	lessEq
	notLess
)

// instructions emits the arithmetic of one kind of processor. Each method returns a new vector.
type instructions interface {
	bits(x uint64) vector
	zero() vector
	do(i binary, a, b vector) vector
	sqrt(a vector) vector
	shiftLeft(a vector, bits uint8) vector
	shiftRight(a vector, bits uint8) vector
	// fma returns a·b + c, rounded once. fmaInto may overwrite c with it.
	fma(a, b, c vector) vector
	fmaInto(a, b, c vector) vector

	compare(a vector, how relation, b vector) vector
	// large returns the test for not being below kernel.Tiny in size.
	large() func(a vector) vector
	// when returns a where the mask is set, and 0 elsewhere.
	when(mask, a vector) vector
	choose(mask, yes, no vector) vector
}

// isa is what operations are written in.
type isa struct{ instructions }

func (v isa) number(x float64) vector { return v.bits(math.Float64bits(x)) }
func (v isa) add(a, b vector) vector  { return v.do(plus, a, b) }
func (v isa) sub(a, b vector) vector  { return v.do(minus, a, b) }
func (v isa) mul(a, b vector) vector  { return v.do(times, a, b) }
func (v isa) div(a, b vector) vector  { return v.do(over, a, b) }
func (v isa) and(a, b vector) vector  { return v.do(bitAnd, a, b) }
func (v isa) abs(a vector) vector     { return v.and(a, v.bits(math.MaxInt64)) }
