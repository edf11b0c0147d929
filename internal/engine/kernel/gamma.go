package kernel

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const (
	gammaTerms     = 100_000 // enough for shapes up to about 1e8
	gammaTolerance = 1e-16
	// The convergents of a continued fraction are scaled down by this, exactly, when they pass it.
	gammaHuge = 0x1p256
)

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// digamma climbs by ψ(x) = ψ(x + 1) − 1/x to where the asymptotic series is exact
// (Abramowitz and Stegun, 6.3.18). The library's is right to only ten digits.
func digamma(x float64) float64 {
	if !(x > 0) {
		return mathext.Digamma(x)
	}
	steps := 0.0
	for ; x < 12; x++ {
		steps += 1 / x
	}
	y := 1 / (x * x)
	series := y * (1.0/12 - y*(1.0/120-y*(1.0/252-y*(1.0/240-y*(1.0/132-y*(691.0/32760-y/12))))))
	return math.Log(x) - 0.5/x - series - steps
}

// zeta is Σ (x + k)^−s over k from 0. The library's panics where that has no value.
func zeta(x, s float64) float64 {
	if !(x > 0 && s > 1) {
		return math.NaN()
	}
	return mathext.Zeta(s, x)
}

// gamma is the gamma distribution with scale 1, and what its cells share.
type gamma struct {
	shape, lgamma float64
	digamma       float64 // only for GammaShape
	op            Op
}

// newGamma prepares GammaCDF, GammaPDF or GammaShape.
func newGamma(op Op, shape float64) gamma {
	g := gamma{shape: shape, lgamma: lgamma(shape), op: op}
	if op == GammaShape && g.valid() {
		g.digamma = digamma(shape)
	}
	return g
}

// eachGamma makes a call of one of the three operations. It walks the way in which the shape
// stays the same, and reuses a result while x does too, as it does along an even grid.
func eachGamma(mem []float64, c *Call) {
	lines, length := c.Rows, c.Cols
	dst, xs, shapes := c.walk(c.Dst, 0), c.walk(c.A, splatA), c.walk(c.B, splatB)
	if shapes.down == 0 && shapes.across != 0 {
		lines, length = length, lines
		dst, xs, shapes = dst.transposed(), xs.transposed(), shapes.transposed()
	}
	g := gamma{shape: math.NaN()}
	var last, y float64
	for i := range lines {
		for j := range length {
			x, shape := mem[xs.cell(i, j)], mem[shapes.cell(i, j)]
			if shape != g.shape {
				g = newGamma(c.Op, shape)
				last = math.NaN()
			}
			if x != last {
				last, y = x, g.at(x)
			}
			mem[dst.cell(i, j)] = y
		}
	}
}

// walk is an operand with the steps from one of its cells to the next.
type walk struct{ at, down, across int32 }

func (c *Call) walk(o Operand, splat uint8) walk {
	if c.Splat&splat != 0 {
		return walk{o.At, o.Stride, 0}
	}
	return walk{o.At, o.Stride, 1}
}

func (w walk) cell(r, j int32) int32 { return w.at + r*w.down + j*w.across }
func (w walk) transposed() walk      { return walk{w.at, w.across, w.down} }

func (g *gamma) valid() bool { return g.shape > 0 && !math.IsInf(g.shape, 1) }

func (g *gamma) at(x float64) float64 {
	switch {
	case x <= 0:
		return 0
	case math.IsNaN(x) || g.op != GammaPDF && !g.valid():
		return math.NaN()
	case math.IsInf(x, 1):
		return pick(g.op == GammaCDF, 1, 0)
	}
	logX := math.Log(x)
	density := math.Exp((g.shape-1)*logX - x - g.lgamma)
	switch g.op {
	case GammaCDF:
		return gammaCDF(x, g.shape, x*density)
	case GammaShape:
		return gammaShape(x, g.shape, x*density, logX-g.digamma)
	default:
		return density
	}
}

// gammaCDF returns P(a, x), given front = xᵃ e⁻ˣ / Γ(a).
func gammaCDF(x, a, front float64) float64 {
	switch {
	case front == 0:
		return pick(x < a, 0, 1)
	case x < a+1:
		return front * gammaSeries(x, a)
	default: // P is over a half, so the upper tail needs no digits below those of 1
		return 1 - front*gammaFraction(x, a, gammaTolerance/8/front)
	}
}

// gammaShape returns ∂P/∂a, which no library offers, given the front and the slope of its logarithm.
// Both expansions of P are differentiated term by term.
func gammaShape(x, a, front, logSlope float64) float64 {
	switch {
	case front == 0:
		return 0
	case x < a+1:
		s, ds := gammaSeriesSlope(x, a)
		return front * (ds + s*logSlope)
	default:
		f, df := gammaFractionSlope(x, a)
		return -front * (df + f*logSlope)
	}
}

// gammaSeries returns Σ xⁿ / (a(a+1)…(a+n)), with one division for two terms.
func gammaSeries(x, a float64) float64 {
	term := 1 / a
	sum := term
	for n := 1.0; n < gammaTerms; n += 2 {
		far := a + n + 1
		step := x / ((a + n) * far)
		sum += term * (step * (far + x))
		term *= step * x
		if term < sum*gammaTolerance {
			return sum
		}
	}
	return math.NaN()
}

// gammaSeriesSlope returns the series and its derivative by a.
func gammaSeriesSlope(x, a float64) (sum, slope float64) {
	term, logSlope := 1/a, -1/a
	for n := 1.0; n < gammaTerms; n++ {
		sum += term
		slope += term * logSlope
		if term < sum*gammaTolerance {
			return sum, slope
		}
		inverse := 1 / (a + n)
		term *= x * inverse
		logSlope -= inverse
	}
	return math.NaN(), math.NaN()
}

// gammaFraction returns Legendre's continued fraction for the upper tail,
// 1/(x+1−a − 1(1−a)/(x+3−a − 2(2−a)/…)), to within the tolerance.
// Wallis's recurrence gives its convergents p/q without dividing. Two in a row differ by gap/(q·q₀).
func gammaFraction(x, a, tolerance float64) float64 {
	b := x + 1 - a
	p0, p, q0, q, gap := 0.0, 1.0, 1.0, b, 1.0
	for n := 1.0; n < gammaTerms; n++ {
		if math.Abs(gap) <= tolerance*q*q0 {
			return p / q
		}
		top := n * (a - n)
		b += 2
		p0, p = p, b*p+top*p0
		q0, q = q, b*q+top*q0
		gap *= top
		if q > gammaHuge {
			p0, p, q0, q, gap = p0/gammaHuge, p/gammaHuge, q0/gammaHuge, q/gammaHuge, gap/(gammaHuge*gammaHuge)
		}
	}
	return math.NaN()
}

// gammaFractionSlope returns the fraction and its derivative by a. It sums the differences
// between convergents (Steed's method), where d is q₀/q, so that nothing cancels in the slope.
func gammaFractionSlope(x, a float64) (f, slope float64) {
	b := x + 1 - a
	d := 1 / b
	dd := d * d
	change, dChange := d, dd
	f, slope = change, dChange
	for n := 1.0; n < gammaTerms; n++ {
		b += 2
		top := n * (a - n)
		rest, dRest := top*d, n*d+top*dd
		d = 1 / (b + rest)
		dd = d * d * (1 - dRest)
		ratio, dRatio := -rest*d, -dRest*d-rest*dd
		change, dChange = change*ratio, dChange*ratio+change*dRatio
		f += change
		slope += dChange
		if math.Abs(change) < gammaTolerance*f && math.Abs(dChange) < gammaTolerance*slope {
			return f, slope
		}
	}
	return math.NaN(), math.NaN()
}
