package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

func TestG2(t *testing.T) {
	for _, a := range []float64{0.05, 0.5, 1, 2, 3, 7.5, 40, 900} {
		for _, ratio := range []float64{0.01, 0.5, 0.97, 1, 1.04, 1.5, 4, 60} {
			x, h := a*ratio, 1e-5*math.Sqrt(a)
			p, slope := GammaCDF.Apply(x, a, 0), GammaShape.Apply(x, a, 0)
			want, wantSlope := mathext.GammaIncReg(a, x), (mathext.GammaIncReg(a+h, x)-mathext.GammaIncReg(a-h, x))/(2*h)
			if !near(p, want, 1e-11*want+1e-300) || !near(slope, wantSlope, 1e-7) {
				t.Errorf("P(%g, %g) = %g with slope %g, want %g and %g", a, x, p, slope, want, wantSlope)
			}
		}
	}
}

func TestGammaCDFMatchesClosedForms(t *testing.T) {
	for x := 0.01; x < 60; x *= 1.1 {
		for a, want := range map[float64]float64{
			0.5: math.Erf(math.Sqrt(x)),
			1:   -math.Expm1(-x),
			3:   1 - math.Exp(-x)*(1+x+x*x/2),
		} {
			if got := GammaCDF.Apply(x, a, 0); !near(got, want, 4*epsilon) {
				t.Errorf("P(%g, %g) = %.17g, want %.17g", a, x, got, want)
			}
		}
	}
}

// The slope of P(a + 1, x) = P(a, x) − xᵃ e⁻ˣ / Γ(a + 1) ties the slopes together, far into the tails.
func TestGammaShapeKeepsItsRecurrence(t *testing.T) {
	for _, a := range []float64{0.1, 1, 2, 7.5, 40} {
		for x := 0.01; x < 300; x *= 1.2 {
			step := math.Pow(x, a) * math.Exp(-x) / math.Gamma(a+1) * (math.Log(x) - digamma(a+1))
			low, high := GammaShape.Apply(x, a, 0), GammaShape.Apply(x, a+1, 0)
			if !near(high, low-step, 1e-12*math.Abs(low+high)) {
				t.Errorf("∂P(%g, %g) = %g, want %g", a+1, x, high, low-step)
			}
		}
	}
}

// Large shapes need many terms, whose products would overflow.
// Near the mean, P is Φ(z) − φ(z)(z² − 1)/(3√a) to within about 1/a (Edgeworth).
func TestGammaCDFOfALargeShapeIsNearlyNormal(t *testing.T) {
	const a = 1e6
	for _, z := range []float64{-3, -0.5, 0, 0.01, 0.5, 3} {
		want := math.Erfc(-z/math.Sqrt2)/2 - math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)*(z*z-1)/(3*math.Sqrt(a))
		if got := GammaCDF.Apply(a+z*math.Sqrt(a), a, 0); !near(got, want, 1/a) {
			t.Errorf("P at %g standard deviations is %g, want %g", z, got, want)
		}
	}
}

func TestGammaAtTheEndsOfItsRange(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, c := range []struct{ x, a, cdf, slope float64 }{
		{0, 2, 0, 0}, {-1, 2, 0, 0}, {inf, 2, 1, 0}, {1e300, 2, 1, 0}, {1, 1e300, 0, 0},
		{nan, 2, nan, nan}, {1, nan, nan, nan}, {1, 0, nan, nan}, {1, -1, nan, nan}, {1, inf, nan, nan},
	} {
		if p, slope := GammaCDF.Apply(c.x, c.a, 0), GammaShape.Apply(c.x, c.a, 0); !near(p, c.cdf, 0) || !near(slope, c.slope, 0) {
			t.Errorf("P(%g, %g) = %g with slope %g, want %g and %g", c.a, c.x, p, slope, c.cdf, c.slope)
		}
	}
}

func TestGammaCellsThatShareWorkKeepTheirBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	few := []float64{0, 0.5, 3, 3, 3, 20, math.NaN()}
	for op := GammaCDF; op <= GammaShape; op++ {
		for _, splat := range []uint8{0, 2, 5} {
			for _, rowsOfShapes := range []int32{0, 1} {
				c, mem := operands(6, 13, func() float64 { return few[rng.IntN(len(few))] })
				c.Form, c.Op, c.Splat = Each, op, splat
				c.B.Stride *= rowsOfShapes
				want := expected(slices.Clone(mem), c)
				Run(mem, []Call{c})
				for at, y := range want {
					if !near(mem[at], y, 0) {
						t.Fatalf("%+v: cell %d is %g, want %g", c, at, mem[at], y)
					}
				}
			}
		}
	}
}

// BenchmarkGamma times 6 jumps × 80 lengths, where each length has its own shape and rate.
func BenchmarkGamma(b *testing.B) {
	for op, name := range map[Op]string{GammaCDF: "CDF", GammaPDF: "PDF", GammaShape: "Shape"} {
		for _, shape := range []float64{2, 50} {
			c, mem := operands(6, 80, func() float64 { return shape * (0.5 + rand.Float64()) })
			c.Form, c.Op, c.B.Stride = Each, op, 0
			for r := range c.Rows {
				for j := range c.Cols {
					c.A.row(mem, r)[j] *= float64(r+1) / 2
				}
			}
			benchmarkCall(b, active, fmt.Sprint(name, shape), c, mem)
		}
	}
}
