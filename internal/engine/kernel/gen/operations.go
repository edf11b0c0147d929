package main

import (
	"math"

	"shoal/internal/engine/kernel"
)

// formula emits one operation on vectors.
type formula func(a, b, c vector) vector

// operation is the vector twin of a kernel.Op.
type operation struct {
	name   string
	arity  int
	summed bool
	// prepare loads the constants, outside the loops, and returns the formula.
	prepare func(v isa) formula
}

const allSplat = 7

// splats lists the values of Call.Splat to write kernels for. An operand that
// is not used follows A. Only Copy can have nothing but splats.
func (op operation) splats() []int {
	if op.name == "Copy" {
		return []int{0, allSplat}
	}
	return [][]int{1: {0}, 2: {0, 2, 5}, 3: {0, 1, 2, 3, 4, 5, 6}}[op.arity]
}

var operations = []operation{
	{"Copy", 1, true, func(isa) formula { return func(a, _, _ vector) vector { return a } }},
	{"Add", 2, false, instruction(plus)},
	{"Sub", 2, false, instruction(minus)},
	{"Mul", 2, true, instruction(times)},
	{"Div", 2, false, instruction(over)},
	{"Ratio", 2, false, ratio},
	{"Min", 2, false, extreme(lesser)},
	{"Max", 2, false, extreme(greater)},
	{"Less", 2, false, comparison(less)},
	{"LessEq", 2, false, comparison(lessEq)},
	{"Equal", 2, false, func(v isa) formula {
		one, tiny := v.number(1), v.number(kernel.Tiny)
		return func(a, b, _ vector) vector { return v.when(v.compare(v.abs(v.sub(a, b)), less, tiny), one) }
	}},
	{"Keep", 2, false, func(v isa) formula {
		large, tiny := v.large(), v.number(kernel.Tiny)
		return func(a, b, _ vector) vector { return v.when(v.compare(b, notLess, tiny), v.when(large(a), a)) }
	}},
	{"If", 3, false, func(v isa) formula {
		large := v.large()
		return func(a, b, c vector) vector { return v.choose(large(a), b, c) }
	}},
	{"Scale", 2, true, unlessZero(instruction(times))},
	{"ScaleBoth", 2, false, func(v isa) formula {
		zero, scale := v.zero(), unlessZero(instruction(times))(v)
		return func(a, b, _ vector) vector { return v.when(v.compare(b, notEqual, zero), scale(a, b, nil)) }
	}},
	{"Shrink", 2, false, unlessZero(instruction(over))},
	{"ShrinkRatio", 2, false, unlessZero(ratio)},
	{"Mask", 2, false, func(v isa) formula {
		zero := v.zero()
		return func(a, b, _ vector) vector { return v.when(v.compare(b, notEqual, zero), a) }
	}},
	{"MulAdd", 3, false, onto(plus, instruction(times))},
	{"ScaleAdd", 3, false, onto(plus, unlessZero(instruction(times)))},
	{"MulSub", 3, false, onto(minus, instruction(times))},
	{"ScaleSub", 3, false, onto(minus, unlessZero(instruction(times)))},
	{"Neg", 1, false, bitwise(bitXor, 1<<63)},
	{"Abs", 1, false, bitwise(bitAnd, math.MaxInt64)},
	{"Sqrt", 1, false, func(v isa) formula { return func(a, _, _ vector) vector { return v.sqrt(a) } }},
	{"Exp", 1, false, func(v isa) formula { return func(a, _, _ vector) vector { return v.exp(a) } }},
	{"Expm1", 1, false, func(v isa) formula { return func(a, _, _ vector) vector { return v.expm1(a) } }},
	{"Log", 1, false, func(v isa) formula { return func(a, _, _ vector) vector { return v.log(a) } }},
	{"Sigmoid", 1, false, func(v isa) formula { return func(a, _, _ vector) vector { return v.sigmoid(a) } }},
}

func instruction(i binary) func(isa) formula {
	return func(v isa) formula { return func(a, b, _ vector) vector { return v.do(i, a, b) } }
}

func bitwise(i binary, mask uint64) func(isa) formula {
	return func(v isa) formula {
		m := v.bits(mask)
		return func(a, _, _ vector) vector { return v.do(i, a, m) }
	}
}

// extreme passes on a NaN from either side, which the instructions alone don't.
func extreme(i binary) func(isa) formula {
	return func(v isa) formula {
		return func(a, b, _ vector) vector { return v.choose(v.compare(b, notEqual, b), b, v.do(i, b, a)) }
	}
}

func comparison(how relation) func(isa) formula {
	return func(v isa) formula {
		one := v.number(1)
		return func(a, b, _ vector) vector { return v.when(v.compare(a, how, b), one) }
	}
}

func ratio(v isa) formula {
	large := v.large()
	return func(a, b, _ vector) vector { return v.when(large(b), v.div(a, b)) }
}

// unlessZero makes a formula give 0 where a is 0.
func unlessZero(prepare func(isa) formula) func(isa) formula {
	return func(v isa) formula {
		zero, f := v.zero(), prepare(v)
		return func(a, b, _ vector) vector { return v.when(v.compare(a, notEqual, zero), f(a, b, nil)) }
	}
}

// onto combines c with a formula of a and b.
func onto(i binary, prepare func(isa) formula) func(isa) formula {
	return func(v isa) formula {
		f := prepare(v)
		return func(a, b, c vector) vector { return v.do(i, c, f(a, b, nil)) }
	}
}
