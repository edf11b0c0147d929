package search

import (
	"math"
	"strings"
	"testing"
)

// shortfall is the squared amount by which the product of the parameters falls
// short of need. Like understocking it is 0 in a sound model, and levels off in
// a collapsed one.
func shortfall(need float64) term {
	return func(x, g []float64) float64 {
		product := 1.0
		for _, v := range x {
			product *= v
		}
		short := max(need-product, 0)
		for i, v := range x {
			g[i] -= 2 * short * product / v
		}
		return short * short
	}
}

func constrained(start float64, data term, n int) Problem {
	p := problemOf(box(1e-3, 100, repeat(start, n)...), data, shortfall(math.Pow(2, float64(n))))
	p.Components[1].Kind, p.Components[1].Weight = Constraint, 1e12
	return p
}

func TestRepairStaysNearTheStart(t *testing.T) {
	p := constrained(0.5, squares(9, 9, 9), 3)
	r := minimize(t, p, Settings{Stages: []Stage{Repair{}}})
	if r.Scores[1] != 0 || r.Converged || !p.Feasible(r.Scores) {
		t.Errorf("%+v", r)
	}
	wantNear(t, "repaired start", r.Point, repeat(2, 3), 2)
	if again := minimize(t, p.From(r.Point), Settings{Stages: []Stage{Repair{}}}); again.Evaluations+again.Gradients != 1 {
		t.Errorf("a sound start is worked on: %+v", again.Stages)
	}
}

// The nearest point to the origin whose n coordinates multiply to 2ⁿ is (2, …, 2).
func TestMinimumAgainstAConstraint(t *testing.T) {
	const n = 6
	p := constrained(1, squares(repeat(0, n)...), n).From([]float64{9, 0.7, 5, 3, 20, 1})
	for _, stages := range [][]Stage{nil, Local()} {
		r := minimize(t, p, Settings{Stages: stages})
		if wantNear(t, "minimum", r.Point, repeat(2, n), 1e-3); !r.Converged {
			t.Errorf("not converged: %s", r.Test)
		}
	}
}

func TestImpossibleConstraintIsNotConvergence(t *testing.T) {
	p := constrained(0.5, squares(1), 1)
	p.Parameters[0].Upper = 1
	r := minimize(t, p, Settings{})
	if r.Converged || r.Stages[0].Stop != Stalled || !strings.Contains(r.Test, `"c1" scores 1, and should be 0`) {
		t.Errorf("%+v", r)
	}
}

// An index in kilograms on a linear scale has such scores, and nothing is wrong with it.
func TestHugeIndexScoreIsFitted(t *testing.T) {
	p := problemOf(box(-9, 9, -5, 0), func(x, g []float64) float64 { return 1e10 + squares(3, 3)(x, g) })
	p.Components[0].Kind = Index
	if r := minimize(t, p, Settings{}); !r.Converged || len(p.Warnings(r.Scores)) > 0 {
		t.Errorf("%s; warnings %q", r.Test, p.Warnings(r.Scores))
	}
}

func TestJumpActsAsABound(t *testing.T) {
	p := problemOf(box(-2, 2, -1.2, 1), rosenbrock, func(x, _ []float64) float64 {
		if x[0] > 0.5 {
			return 100
		}
		return 0
	})
	r := minimize(t, p, Settings{Stages: []Stage{BFGS{Tolerance: 1e-6}}})
	wantNear(t, "minimum", r.Point, []float64{0.5, 0.25}, 1e-3)
}

func TestRestartsFindABetterMinimum(t *testing.T) {
	// A narrow pit at the start, on the side of a bowl whose bottom is lower.
	p := problemOf(box(-9, 9, 0), squares(3), func(x, g []float64) float64 {
		depth := 5 * math.Exp(-x[0]*x[0]/2e-4)
		g[0] += depth * x[0] / 1e-4
		return -depth
	})
	p.Parameters[0].Start = 1e-4
	wantNear(t, "nearest minimum", minimize(t, p, Settings{Stages: []Stage{BFGS{Step: 1e-4}}}).Point, []float64{0}, 0.01)
	wantNear(t, "best minimum", minimize(t, p, Settings{}).Point, []float64{3}, 1e-5)
}

func TestComponentThatTakesOver(t *testing.T) {
	p := problemOf(nil, nil, nil, nil)
	if w := p.Warnings([]float64{1, 18, 1}); len(w) != 1 || !strings.Contains(w[0], `"c1" takes over: it is 90%`) {
		t.Errorf("warnings %q", w)
	}
	if w := p.Warnings([]float64{1, 3, 1}); w != nil {
		t.Errorf("warnings %q", w)
	}
}

func TestReweightedComponentIsJudgedByItsSize(t *testing.T) {
	p := problemOf(nil, nil, nil, nil)
	for i, n := range []int{50, 900, 50} {
		p.Components[i].Size.Total = n
	}
	p = Plan{Problem: p}.Final([]Weight{{Weight: 1}, {Weight: 1}, {Weight: 1}})
	if w := p.Warnings([]float64{55, 1000, 60}); w != nil {
		t.Errorf("scores near the degrees of freedom raise %q", w)
	}
	if w := p.Warnings([]float64{9000, 950, 50}); len(w) != 1 || !strings.Contains(w[0], "90% of the data's score, with 5% of the degrees of freedom; look") {
		t.Errorf("warnings %q", w)
	}
}
