package graph

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// ways are the two lay-outs of a Hessian.
var ways = map[string]func(*listing, int, int) bool{
	"cells":    func(*listing, int, int) bool { return true },
	"products": func(*listing, int, int) bool { return false },
}

// hessian is that of f by all but the first input. Idle inputs are added, so that no cell depends on most of them.
func (tr *trial) hessian(f Value, way string, idle int) *Hessian {
	tr.x = append(tr.x, make([]float64, idle)...)
	var inputs []int
	for i := 1; i < len(tr.x); i++ {
		inputs = append(inputs, i)
	}
	return newHessian(f, inputs, len(tr.x), ways[way])
}

// slopes returns the central difference of some values by one input.
func (tr *trial) slopes(input int, values func() []float64) []float64 {
	const h = 1e-5
	x := tr.x[input]
	tr.x[input] = x + h
	above := slices.Clone(values())
	tr.x[input] = x - h
	for k, below := range values() {
		above[k] = (above[k] - below) / (2 * h)
	}
	tr.x[input] = x
	return above
}

// checkHessian compares the Hessian with differences of the gradient, and its own gradient with differences of it.
func (tr *trial) checkHessian(t *testing.T, f Value, h *Hessian) {
	t.Helper()
	agree := func(got, want float64) bool { return math.Abs(got-want) <= 2e-5*(1+math.Abs(want)) }
	first, second := tr.Compile(f).NewEvaluator(), h.NewEvaluator(2)
	band, grad := make([]float64, len(h.Inputs)*(h.Width+1)), make([]float64, len(tr.x))
	second.Eval(tr.x, band)
	value, slopes := first.Gradient(tr.x, ones, grad)[0], h.Slopes.NewEvaluator().Eval(tr.x)
	for row, i := range h.Inputs {
		if !(math.Abs(slopes[0]-value) < 1e-11 && math.Abs(slopes[1+row]-grad[i]) < 1e-10) {
			t.Fatalf("the value is %g with the slope %g, want %g and %g", slopes[0], slopes[1+row], value, grad[i])
		}
	}
	for row, i := range h.Inputs {
		want := tr.slopes(i, func() []float64 { first.Gradient(tr.x, ones, grad); return grad })
		for right, j := range h.Inputs[row:] {
			got := 0.0
			if right <= h.Width {
				got = band[row*(h.Width+1)+right]
			}
			if !agree(got, want[j]) {
				t.Fatalf("the derivative by inputs %d and %d is %g, differences give %g", i, j, got, want[j])
			}
		}
	}
	weights := make([]float64, len(band))
	for k := range weights {
		weights[k] = tr.rng.NormFloat64()
	}
	second.Gradient(tr.x, weights, grad)
	for _, i := range append(tr.rng.Perm(len(tr.x))[:min(len(tr.x), 12)], 0) {
		want := 0.0
		for k, slope := range tr.slopes(i, func() []float64 { second.Eval(tr.x, band); return band }) {
			want += weights[k] * slope
		}
		if !agree(grad[i], want) {
			t.Fatalf("the third derivative by input %d is %g, differences give %g", i, grad[i], want)
		}
	}
}

func TestEveryOperationHasThreeDerivatives(t *testing.T) {
	for name, op := range map[string]func(tr *trial, a, b Value) Value{
		"arithmetic": func(_ *trial, a, b Value) Value {
			return a.Mul(b).Sub(a.Div(b)).Add(b.Ratio(a)).Pow(b.Graph().Scalar(3)).Times(0.01)
		},
		"power":      func(_ *trial, a, b Value) Value { return a.Pow(b) },
		"logarithms": func(_ *trial, a, b Value) Value { return a.Log().Mul(b.Log1p()).Add(a.Sqrt().Expm1()) },
		"curves":     func(_ *trial, a, b Value) Value { return a.Sigmoid().Mul(b.Erf()).Add(a.Cos().NormalCDF()) },
		"lgamma":     func(_ *trial, a, b Value) Value { return a.Add(b).Lgamma() },
		"gamma":      func(_ *trial, a, b Value) Value { return a.Times(4).Plus(-3).GammaCDF(b) },
		"choices": func(_ *trial, a, b Value) Value {
			return a.Min(b).Mul(a.Max(b).Exp()).Mul(a.Sub(b).Abs()).Keep(b.Plus(-1))
		},
		"logarithms of exponentials": func(tr *trial, a, b Value) Value {
			z := a.Exp().Max(tr.Scalar(0)).Times(0.3).Plus(0.1).Max(tr.Scalar(1e-12))
			caught := b.Exp().Mul(z.Neg().Expm1().Neg().Div(z)).Div(a.Exp())
			return If(a.Less(b), caught, tr.Scalar(0)).Max(tr.Scalar(0.8)).Min(a.Exp()).Log().Add(a.Exp().Mul(b.Plus(-1)).Max(tr.Scalar(0.1)).Log())
		},
		"a branch that is no number": func(_ *trial, a, b Value) Value {
			return If(b.Less(a), a.Sub(b).Sqrt().Mul(a.Sub(b).Pow(b.Plus(3))), b)
		},
		"a residual of exactly 0": func(tr *trial, a, b Value) Value {
			return a.Sub(tr.Const(3, 10, tr.eval(a))).Div(b).Pow(tr.Scalar(2))
		},
		"dense product":  func(tr *trial, a, b Value) Value { return a.MatMul(Dense(b.T())).Times(0.1) },
		"banded product": func(tr *trial, a, b Value) Value { return a.MatMul(Banded(b)).MatMul(Banded(a).T()).Times(0.05) },
		"bands by row": func(tr *trial, a, b Value) Value {
			return a.MatMulByRow(tr.Stack(b, a, b)).MatMulByRow(tr.Stack(a, b)).Times(0.02)
		},
		"solve": func(tr *trial, a, b Value) Value {
			return a.Solve(Banded(b.Times(0.05))).Solve(Banded(a.Times(0.05)).T())
		},
		"sparse product": func(tr *trial, a, b Value) Value {
			return tr.Sparse(2, 3, []Entry{{0, 0, 1}, {1, 1, 2}, {1, 2, 0.5}}).Apply(a.Mul(b)).Reshape(5, 4)
		},
	} {
		for way := range ways {
			t.Run(name+"/"+way, func(t *testing.T) {
				tr := newTrial(3)
				f := op(tr, tr.matrix(3, 10), tr.matrix(3, 10)).Sin().Sum()
				tr.checkHessian(t, f, tr.hessian(f, way, len(tr.x)))
			})
		}
	}
}

func TestRandomGraphsHaveExactHessians(t *testing.T) {
	for seed := range uint64(30) {
		for way := range ways {
			t.Run(fmt.Sprint(seed, way), func(t *testing.T) {
				tr, outputs, _ := randomGraph(seed)
				f := tr.matrix(1, 2).Sum()
				for _, o := range outputs {
					f = f.Add(o.Times(0.1).Sin().Sum())
				}
				tr.checkHessian(t, f, tr.hessian(f, way, int(seed%2)*len(tr.x)))
			})
		}
	}
}

// Each of 4 states is tied to those of its own year and the next, so by years the matrix is block tridiagonal.
// The inputs come state by state, in which order the band would be nearly full.
func TestTheBandIsFound(t *testing.T) {
	const states, years = 4, 50
	for way := range ways {
		tr := newTrial(4)
		sd := tr.matrix(1, 1)
		x := tr.matrix(states, years)
		step := x.Slice(0, states, 1, years).Sub(x.Slice(0, states, 0, years-1).ColSums().Log()).Div(sd)
		f := step.Mul(step).ColSums().Sqrt().Sum()
		h := tr.hessian(f, way, 0)
		if most := 3*states - 1; h.Width < 2*states-1 || h.Width > most || h.Passes() > 2*most+1 {
			t.Errorf("by %s the width is %d, in %d passes", way, h.Width, h.Passes())
		}
		tr.checkHessian(t, f, h)
	}
}

func TestCopyTakesOtherInputs(t *testing.T) {
	for seed := range uint64(50) {
		tr, outputs, want := randomGraph(seed)
		copies := tr.Compile(outputs...).Copy(func(g *Graph, i int) Value { return g.Input(i).Exp() })
		for i, x := range tr.x {
			tr.x[i] = math.Log(x)
		}
		got := copies[0].g.Compile(copies...).NewEvaluator().Eval(tr.x)
		if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) < 1e-9 }) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestKinks(t *testing.T) {
	g := New()
	g.At(Scope{Process: "cap"})
	capped := g.Input(0).Min(g.Scalar(1))
	g.At(Scope{Process: "other"})
	kinks := capped.Times(3).Add(g.Input(1).Abs()).Kinks(g.Input(0))
	if len(kinks) != 1 || kinks[0].Process != "cap" {
		t.Fatalf("got %v", kinks)
	}
	e := g.Compile(kinks[0].Side, kinks[0].Stake).NewEvaluator()
	if got := e.Eval([]float64{0.5, 0}); !slices.Equal(got, []float64{1, -1.5}) {
		t.Errorf("below the cap: %v", got)
	}
	if got := e.Eval([]float64{3, 0}); !slices.Equal(got, []float64{0, 6}) {
		t.Errorf("above the cap: %v", got)
	}
}
