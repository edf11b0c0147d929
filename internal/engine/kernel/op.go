package kernel

import "math"

// Op is a function of up to three numbers a, b and c.
type Op uint8

// The operations. Those up to Sqrt cost about as much as a load.
const (
	Copy Op = iota
	Add
	Sub
	Mul
	Div
	Ratio // a/b, or 0 where |b| < Tiny
	Min   // a on a tie
	Max   // a on a tie
	Less
	LessEq
	Equal       // |a − b| < Tiny
	Keep        // a where |a| ≥ Tiny and b ≥ Tiny, else 0
	If          // b where |a| ≥ Tiny, else c
	Scale       // a·b, but 0 where a is 0 whatever b is
	ScaleBoth   // a·b, but 0 where either is 0 whatever the other is
	Shrink      // a/b, but 0 where a is 0 whatever b is
	ShrinkRatio // Ratio(a, b), but 0 where a is 0 whatever b is
	Mask        // a where b is not 0, else 0
	MulAdd      // a·b + c, rounded twice
	ScaleAdd    // Scale(a, b) + c
	MulSub      // c − a·b, rounded twice
	ScaleSub    // c − Scale(a, b)
	Neg
	Abs
	Sqrt
	Exp
	Log
	Sigmoid
	Pow
	Expm1
	Log1p
	Sin
	Cos
	Erf
	Lgamma
	Digamma
	Zeta // Hurwitz's ζ(b, a), for the derivatives of Digamma
	NormalCDF
	GammaCDF   // P(b, a), the regularised lower incomplete gamma function
	GammaPDF   // ∂P/∂a
	GammaShape // ∂P/∂b
	ops
)

// Cheap reports whether it costs less to apply op to pads than to step over them.
func (op Op) Cheap() bool { return op <= Sqrt }

// Operands is how many of a, b and c the operation reads.
func (op Op) Operands() int {
	switch op {
	case If, MulAdd, ScaleAdd, MulSub, ScaleSub:
		return 3
	case Pow, Zeta, GammaCDF, GammaPDF, GammaShape:
		return 2
	default:
		if op == Copy || op >= Neg {
			return 1
		}
		return 2
	}
}

// Apply defines each operation.
func (op Op) Apply(a, b, c float64) float64 {
	switch op {
	case Copy:
		return a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Ratio:
		return ratio(a, b)
	case Min:
		return lesser(a, b)
	case Max:
		return pick(b > a || math.IsNaN(b), b, a)
	case Less:
		return pick(a < b, 1, 0)
	case LessEq:
		return pick(a <= b, 1, 0)
	case Equal:
		return pick(tiny(a-b), 1, 0)
	case Keep:
		return keep(a, b)
	case If:
		return pick(tiny(a), c, b)
	case Scale:
		return scale(a, b)
	case ScaleBoth:
		return mask(scale(a, b), b)
	case Shrink:
		return pick(a == 0, 0, a/b)
	case ShrinkRatio:
		return pick(a == 0, 0, ratio(a, b))
	case Mask:
		return mask(a, b)
	case MulAdd:
		return float64(a*b) + c
	case ScaleAdd:
		return scale(a, b) + c
	case MulSub:
		return c - float64(a*b)
	case ScaleSub:
		return c - scale(a, b)
	case Neg:
		return -a
	case Abs:
		return math.Abs(a)
	case Sqrt:
		return math.Sqrt(a)
	default:
		return op.transcendental(a, b)
	}
}

func (op Op) transcendental(a, b float64) float64 {
	switch op {
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Pow:
		return math.Pow(a, b)
	case Expm1:
		return math.Expm1(a)
	case Log1p:
		return math.Log1p(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Erf:
		return math.Erf(a)
	case Lgamma:
		return lgamma(a)
	case Digamma:
		return digamma(a)
	case Zeta:
		return zeta(a, b)
	case Sigmoid:
		e := math.Exp(-math.Abs(a))
		return pick(a < 0, e, 1) / (1 + e)
	case NormalCDF:
		return math.Erfc(-a/math.Sqrt2) / 2
	case GammaCDF, GammaPDF, GammaShape:
		g := newGamma(op, b)
		return g.at(a)
	default:
		panic("kernel: unknown operation")
	}
}

func pick(cond bool, yes, no float64) float64 {
	if cond {
		return yes
	}
	return no
}

func tiny(x float64) bool { return x < Tiny && x > -Tiny }

// keep lets NaN through, so that a broken model is not taken for an empty sea.
func keep(a, b float64) float64 { return pick(tiny(a) || b < Tiny, 0, a) }

func lesser(a, b float64) float64 { return pick(b < a || math.IsNaN(b), b, a) }
func ratio(a, b float64) float64  { return pick(tiny(b), 0, a/b) }
func mask(a, b float64) float64   { return pick(b == 0, 0, a) }
func scale(a, b float64) float64  { return pick(a == 0, 0, float64(a*b)) }
