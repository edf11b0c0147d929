package main

import "math"

const (
	// ln 2 in two parts. The first has so few bits that whole multiples of it are exact.
	ln2High = 0x1.62e42fep-1
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder to a small number leaves the nearest integer in the lowest bits.
	rounder      = 0x1.8p52
	exponentBias = 1023
	mantissaBits = 52
)

// polynomial returns Σ coefficient(i)·xⁱ for i up to degree. It sums the even
// and the odd terms apart, to halve the chain of dependent instructions.
func (v isa) polynomial(x vector, degree int, coefficient func(i int) float64) vector {
	square := v.mul(x, x)
	var sums [2]vector
	for i := degree; i >= 0; i-- {
		term := v.number(coefficient(i))
		if sum := sums[i%2]; sum != nil {
			term = v.fmaInto(square, sum, term)
		}
		sums[i%2] = term
	}
	return v.fma(sums[1], x, sums[0])
}

// reduce writes x = k·ln 2 + r with |r| ≤ ½ ln 2, and sums the Taylor series of eʳ − 1.
// It first brings x within the limits.
func (v isa) reduce(x vector, low, high float64) (k, series vector) {
	x = v.do(greater, v.number(low), v.do(lesser, v.number(high), x))
	k = v.sub(v.fma(x, v.number(math.Log2E), v.number(rounder)), v.number(rounder))
	r := v.fma(k, v.number(-ln2Low), v.fma(k, v.number(-ln2High), x))
	tail := v.polynomial(r, 11, func(i int) float64 { return 1 / math.Gamma(float64(i+3)) })
	return k, v.fma(v.mul(r, r), tail, r)
}

// expm1 is 2ᵏ(eʳ − 1) + (2ᵏ − 1). It works on halves, since 2ᵏ alone may overflow.
func (v isa) expm1(x vector) vector {
	k, series := v.reduce(x, -40, 710)
	power := v.shiftLeft(v.add(k, v.number(rounder+exponentBias-1)), mantissaBits)
	half := v.fma(power, series, v.sub(power, v.number(0.5)))
	return v.add(half, half)
}

func (v isa) exp(x vector) vector {
	k, series := v.reduce(x, -750, 750)
	y := v.add(series, v.number(1))

	// 2ᵏ comes in two factors, so that overflow and underflow happen by themselves.
	biased := v.number(rounder + exponentBias)
	first := v.fma(k, v.number(0.5), biased)
	second := v.add(v.sub(k, v.sub(first, biased)), biased)
	for _, factor := range []vector{first, second} {
		y = v.mul(y, v.shiftLeft(factor, mantissaBits))
	}
	return y
}

// sigmoid takes the exponential of −|x|, which can't overflow.
func (v isa) sigmoid(x vector) vector {
	e, one := v.exp(v.sub(v.zero(), v.abs(x))), v.number(1)
	return v.div(v.choose(v.compare(x, less, v.zero()), e, one), v.add(one, e))
}

// log writes x = 2ᵏ(1 + f) with √½ ≤ 1 + f < √2. With s = f/(2 + f),
//
//	ln(1 + f) = 2 artanh s = f − s·(f − Σ 2s²ⁿ/(2n + 1)), n ≥ 1.
func (v isa) log(x vector) vector {
	low := math.Float64bits(math.Sqrt2 / 2)
	shifted := v.do(plusBits, x, v.bits(math.Float64bits(1)-low))
	exponent := v.shiftRight(shifted, mantissaBits)
	k := v.sub(v.do(bitOr, exponent, v.number(rounder)), v.number(rounder+exponentBias))
	m, one := v.do(plusBits, v.and(shifted, v.bits(1<<mantissaBits-1)), v.bits(low)), v.number(1)
	f := v.sub(m, one)
	s := v.div(f, v.add(m, one))
	square := v.mul(s, s)
	series := v.polynomial(square, 9, func(i int) float64 { return 2 / float64(2*i+3) })
	y := v.fma(s, v.sub(v.mul(square, series), f), v.mul(k, v.number(ln2Low)))
	y = v.fma(k, v.number(ln2High), v.add(y, f))

	zero := v.zero()
	y = v.choose(v.compare(x, notLess, v.number(math.Inf(1))), x, y)
	y = v.choose(v.compare(x, equal, zero), v.number(math.Inf(-1)), y)
	return v.choose(v.compare(x, less, zero), v.number(math.NaN()), y)
}
