package search

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// trap is a term in the ith parameter that falls gently from 9 to a plateau at its lower bound, as the score of a
// selection curve does when that selects everything. A narrow pit of depth 1 lies at 6, away from the slope.
func trap(i int) term {
	return func(x, g []float64) float64 {
		pit, slope := math.Exp(-(x[i]-6)*(x[i]-6)), math.Exp(x[i]-8)/100
		g[i] += 2*(x[i]-6)*pit + slope
		return 2 - pit + slope
	}
}

func TestParametersOnAPlateauAreTriedAgain(t *testing.T) {
	p := problemOf(box(-10, 10, 1, 1), trap(0), trap(1))
	wantNear(t, "nearest minimum", []float64{minimize(t, p, Settings{Stages: Local()}).Score}, []float64{4}, 1e-3)
	for seed := range uint64(10) {
		r := minimize(t, p, Settings{Seed: seed, Effort: 2})
		wantNear(t, "best minimum", r.Point, []float64{6, 6}, 1e-2)
		if given := r.Starts[0]; given.Origin != Given || given.Best || !slices.ContainsFunc(r.Starts, func(s Start) bool { return s.Best && s.Score == r.Score }) {
			t.Errorf("the starts are %+v", r.Starts)
		}
	}
}

func TestStartsThatAgreeEndTheSearch(t *testing.T) {
	for effort := 1; effort <= 3; effort++ {
		r := minimize(t, problemOf(box(-5, 5, 0, 0, 0), squares(1, 2, 3)), Settings{Effort: effort})
		if len(r.Starts) != 4*effort || slices.ContainsFunc(r.Starts, func(s Start) bool { return !s.Best }) {
			t.Errorf("effort %d in a bowl: %+v", effort, r.Starts)
		}
	}
}

func TestFitFromItsOwnMinimumIsShort(t *testing.T) {
	p := problemOf(box(-5, 5, repeat(-1, 30)...), rosenbrock)
	first := minimize(t, p, Settings{})
	again := minimize(t, p.From(first.Point), Settings{})
	if !again.Converged || again.Gradients > 10 || again.Starts != nil || !slices.Equal(again.Point, first.Point) {
		t.Errorf("%d gradients and %d starts: %s", again.Gradients, len(again.Starts), again.Test)
	}
	if longer := minimize(t, p.From(first.Point), Settings{Effort: 2}); len(longer.Starts) < 8 {
		t.Errorf("more effort gives the starts %+v", longer.Starts)
	}
}

// A likelihood may be nearly all constant, and then its gradient passes the test far from the minimum.
func TestLargeConstantDoesNotPassForAMinimum(t *testing.T) {
	p := problemOf(box(-9, 9, 0, 0), func(x, g []float64) float64 { return 1e8 + squares(3, 3)(x, g) })
	wantNear(t, "minimum", minimize(t, p, Settings{}).Point, []float64{3, 3}, 1e-2)
}

func TestSaddleIsNoMinimum(t *testing.T) {
	p := problemOf(box(-2, 2, 0), func(x, g []float64) float64 {
		g[0] += 4 * x[0] * (x[0]*x[0] - 1)
		return (x[0]*x[0] - 1) * (x[0]*x[0] - 1)
	})
	wantNear(t, "distance", []float64{math.Abs(minimize(t, p, Settings{}).Point[0])}, []float64{1}, 1e-5)
}

// The third parameter is determined by itself, and the first two only together.
func TestValleysLeadAlongTheFloor(t *testing.T) {
	r, _ := newRun(t.Context(), problemOf(box(-inf, inf, 0, 0, 0), squares(0, 0, 0)), Settings{})
	c := &Curvature{axes: newAxes(r.problem, []int{0, 1, 2}, r.best.x), inverse: mat.NewSymDense(3, []float64{4, 5.9, 0, 5.9, 9, 0, 0, 0, 1})}
	points := r.valleys(r.best.x, 0, c)
	// The rise at t standard errors along the line of regression is t²/2.
	far := math.Sqrt(2 * valleyRise)
	if len(points) != 6 || !slices.ContainsFunc(points[:4], func(x []float64) bool { return math.Abs(x[0]-2*far)+math.Abs(x[1]-5.9/2*far) < 1e-12 }) {
		t.Errorf("the starts are %v", points)
	}
	wantNear(t, "the last, in no valley", points[5], []float64{0, 0, -far}, 1e-12)
}

// strainedFormula is a formula that can add a strain to its terms.
type strainedFormula struct {
	*formula
	strain term
}

func (f strainedFormula) WithStrain() Objective {
	terms := append(slices.Clone(f.terms), f.strain)
	return &formula{f.parameters, terms, make([]float64, len(terms))}
}

// walled has its minimum against the constraint, at (2, …, 2), and a strain that is ln 2 there.
func walled(n int) Problem {
	p := constrained(0.5, squares(repeat(0, n)...), n)
	plain := p.New
	p.New = func() Objective {
		return strainedFormula{plain().(*formula), func(x, g []float64) float64 {
			h := 1.0
			for _, v := range x {
				h *= 2 / v
			}
			for i, v := range x {
				g[i] -= h / (1 + h) / v
			}
			return math.Log1p(h)
		}}
	}
	return p
}

func TestStrainLeavesNoTraceInTheResult(t *testing.T) {
	const n = 5
	p := walled(n)
	want := minimize(t, p, Settings{Seed: 2, Threads: 1, Evaluated: func(e Evaluation) {
		if len(e.Scores) != len(p.Components) {
			t.Fatalf("%d scores", len(e.Scores))
		}
	}})
	if wantNear(t, "minimum", want.Point, repeat(2, n), 1e-3); !want.Converged || len(want.Scores) != len(p.Components) {
		t.Errorf("%+v", want)
	}
	var got Result
	inPieces(t, want.Evaluations+want.Gradients, func(ctx context.Context, c Checkpoint) bool {
		got, _ = Minimize(ctx, p, Settings{Seed: 2, Threads: 2, Checkpoint: c})
		return got.Interrupted
	})
	if !reflect.DeepEqual(got, want) {
		t.Errorf("in pieces on two threads: %+v\nin one: %+v", got, want)
	}
}

func TestParametersAgainstAWallAreNotCalledUndetermined(t *testing.T) {
	p := walled(3)
	u, err := Hessian(t.Context(), p, minimize(t, p, Settings{}).Point, 1)
	if err != nil || u.Undetermined != nil || len(u.Steep)+len(u.Kept) != 3 {
		t.Errorf("%+v, %v", u, err)
	}
}

func TestJumpThatEndsASearchIsNamed(t *testing.T) {
	step := func(x, _ []float64) float64 { return math.Floor(x[0]) }
	r := minimize(t, problemOf(box(0, 1.9, 0.2, 0), squares(1.3, 1), step), Settings{})
	if wantNear(t, "minimum", r.Point, []float64{1, 1}, 1e-3); !slices.Equal(r.Jumps, []string{"c1"}) {
		t.Errorf("the jumps are in %q", r.Jumps)
	}
	if r = minimize(t, problemOf(box(0, 1.9, 1.5, 0), squares(0.5, 1), step), Settings{}); r.Jumps != nil {
		t.Errorf("a search that passed the jump has %q", r.Jumps)
	}
}

func TestStepOfOneIsAtMostAnEighthOfTheRange(t *testing.T) {
	for _, q := range []Parameter{{Start: 17, Lower: 14, Upper: 21}, {Start: 2, Lower: 1, Upper: 3, Log: true}, {Start: 0, Lower: -1, Upper: 1}} {
		a := newAxis(0, q, q.Start)
		z, h := a.coordinate(q.Start), 1e-6
		wantNear(t, "range, value and stretch", []float64{a.hi - a.lo, a.value(z, q), a.stretch(q.Start)},
			[]float64{8, q.Start, (a.value(z+h, q) - a.value(z-h, q)) / (2 * h)}, 1e-7)
	}
}

// The squared logarithm has its minimum at 3e-13, far below a thousandth of the range.
func TestTinyParameterIsFoundByAnySearch(t *testing.T) {
	p := problemOf(box(0, 1, 1e-13), func(x, g []float64) float64 {
		residual := math.Log(x[0] / 3e-13)
		g[0] += 2 * residual / x[0]
		return residual * residual
	})
	for _, stages := range [][]Stage{nil, Local()} {
		wantNear(t, "minimum", []float64{minimize(t, p, Settings{Stages: stages}).Point[0] * 1e13}, []float64{3}, 1e-5)
	}
}
