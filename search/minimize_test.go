package search

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func TestKnownMinima(t *testing.T) {
	functions := []struct {
		name    string
		problem Problem
		want    []float64
	}{
		{"rosenbrock", problemOf(box(-5, 5, -1.2, 1), rosenbrock), []float64{1, 1}},
		{"unbounded", problemOf(box(-inf, inf, -1.2, 1), rosenbrock), []float64{1, 1}},
		{"on a bound", problemOf(box(-2, 0.5, -1.2, 0.3), rosenbrock), []float64{0.5, 0.25}},
		{"beale", problemOf(box(0, 4.5, 1, 1), beale), []float64{3, 0.5}},
		{"corner", problemOf(box(0, 1, 0.5, 0.5, 0), squares(-1, 2, 0.3)), []float64{0, 1, 0.3}},
	}
	searches := []struct {
		name      string
		stages    []Stage
		tolerance float64
	}{
		{"default", nil, 1e-5},
		{"bfgs", []Stage{BFGS{Tolerance: 1e-9}}, 1e-8},
		{"hooke", []Stage{Hooke{MaxEvaluations: 1e5, Tolerance: 1e-8}}, 1e-4},
		{"anneal", []Stage{Anneal{MaxEvaluations: 1e6, Tolerance: 1e-9, Sweeps: 20, Adjustments: 5}}, 1e-3},
		{"paper", Paper(), 1e-2},
	}
	for _, f := range functions {
		for _, s := range searches {
			t.Run(f.name+"/"+s.name, func(t *testing.T) {
				r := minimize(t, f.problem, Settings{Stages: s.stages, Threads: 1})
				wantNear(t, "minimum", r.Point, f.want, s.tolerance)
				if !r.Converged {
					t.Errorf("not converged: %s", r.Test)
				}
			})
		}
	}
}

func TestAnnealingLeavesLocalMinima(t *testing.T) {
	p := problemOf(box(-5.12, 5.12, 4, -3, 2, 4), rastrigin)
	if r := minimize(t, p, Settings{Stages: []Stage{BFGS{}}}); r.Score < 1 {
		t.Fatalf("the start is no trap: BFGS reaches %g", r.Score)
	}
	r := minimize(t, p, Settings{Stages: []Stage{Anneal{MaxEvaluations: 1e5, Sweeps: 20, Adjustments: 5}, Hooke{}}, Threads: 1})
	wantNear(t, "minimum", r.Point, repeat(0, 4), 1e-3)
}

// incremental is an objective that really does rest on its anchor: it keeps a
// running sum over the parameters and restarts at the first that differs.
type incremental struct {
	Objective
	anchor, last struct{ x, sums []float64 }
	terms        *atomic.Int64
}

func (c *incremental) Near(x []float64) []float64 {
	same := 0
	for same < len(c.anchor.x) && x[same] == c.anchor.x[same] {
		same++
	}
	sums := make([]float64, len(x)+1)
	copy(sums, c.anchor.sums)
	for i := same; i < len(x); i++ {
		sums[i+1] = sums[i] + rastrigin(x[i:i+1], []float64{0})
		c.terms.Add(1)
		runtime.Gosched()
	}
	c.last.x, c.last.sums = slices.Clone(x), sums
	return sums[len(x):]
}

func (c *incremental) Keep() { c.anchor = c.last }

func TestThreadsAndAnchorsDoNotChangeTheResult(t *testing.T) {
	plain := problemOf(box(-5, 5, repeat(3.3, 20)...), rastrigin)
	quick, terms := plain, new(atomic.Int64)
	quick.New = func() Objective { return &incremental{Objective: plain.New(), terms: terms} }
	trace := func(p Problem, stages []Stage, seed uint64, threads int) (Result, []float64) {
		var rows []float64
		return minimize(t, p, Settings{Stages: stages, Seed: seed, Threads: threads, Evaluated: func(e Evaluation) {
			rows = append(append(rows, float64(e.Count), e.Score), e.Point...)
		}}), rows
	}
	moves := []Stage{Anneal{Temperature: 5}, Hooke{}}
	for _, stages := range [][]Stage{moves, nil} {
		want, wantRows := trace(plain, stages, 7, 1)
		for _, threads := range []int{1, 2, 5} {
			if got, rows := trace(quick, stages, 7, threads); !reflect.DeepEqual(got, want) || !slices.Equal(rows, wantRows) {
				t.Errorf("%d threads reach %v in %d evaluations, and one %v in %d", threads, got.Score, got.Evaluations, want.Score, want.Evaluations)
			}
		}
	}
	terms.Store(0)
	r, _ := trace(quick, moves, 8, 1)
	if share := float64(terms.Load()) / float64(20*r.Evaluations); share > 0.6 || share < 0.4 {
		t.Errorf("a move re-runs %.2f of the terms, want about half", share)
	}
	if other, _ := trace(plain, moves, 7, 1); slices.Equal(other.Point, r.Point) {
		t.Error("two seeds give the same point")
	}
}

func TestRecords(t *testing.T) {
	calls := 0
	p := problemOf(box(-5, 5, repeat(-1, 6)...), rosenbrock)
	r := minimize(t, p, Settings{
		Stages:    []Stage{Anneal{MaxEvaluations: 60}, BFGS{Tolerance: 1e-6}, Hooke{MaxEvaluations: 1}},
		Evaluated: func(Evaluation) { calls++ },
	})
	sum := 1
	var stops []Stop
	for _, s := range r.Stages {
		sum, stops = sum+s.Evaluations+s.Gradients, append(stops, s.Stop)
	}
	if !slices.Equal(stops, []Stop{Exhausted, Converged, Exhausted}) || r.Converged || r.Stages[0].Evaluations != 60 {
		t.Errorf("converged %v after %+v", r.Converged, r.Stages)
	}
	if calls != sum || calls != r.Evaluations+r.Gradients {
		t.Errorf("%d calls, %d in the stages, %d in the result", calls, sum, r.Evaluations+r.Gradients)
	}
	if r.Course[0].Score != 5*404 || r.Course[len(r.Course)-1].Score != r.Score || r.Score != p.Score(p.New().Scores(r.Point)) {
		t.Errorf("score %v after the course %+v", r.Score, r.Course)
	}
}

func TestInterruptionKeepsTheBestPoint(t *testing.T) {
	p := problemOf(box(-5, 5, repeat(-1, 10)...), rosenbrock)
	for _, stages := range [][]Stage{nil, {Anneal{}, BFGS{}}, {Hooke{}}} {
		ctx, cancel := context.WithCancel(t.Context())
		best := inf
		r, err := Minimize(ctx, p, Settings{Stages: stages, Evaluated: func(e Evaluation) {
			if best = min(best, e.Score); e.Count == 25 {
				cancel()
			}
		}})
		cancel()
		if err != nil || !r.Interrupted || r.Converged || r.Score != best || r.Evaluations+r.Gradients > 50 {
			t.Errorf("%v: %+v, error %v; the best score was %v", stages, r, err, best)
		}
	}
}

func TestPhasesHoldParametersBack(t *testing.T) {
	parameters := box(-5, 5, 0, 0, 4)
	parameters[1].Phase = 3
	parameters[2].Lower, parameters[2].Upper = 4, 4
	phase := 0
	r := minimize(t, problemOf(parameters, squares(1, 2, 3)), Settings{
		Progress: func(p Progress) { phase = p.Phase },
		Evaluated: func(e Evaluation) {
			if phase < 3 && e.Point[1] != 0 {
				t.Errorf("phase %d scores %v", phase, e.Point)
			}
		},
	})
	wantNear(t, "minimum", r.Point, []float64{1, 2, 4}, 1e-5)
}

func TestWalls(t *testing.T) {
	for _, beyond := range []float64{math.NaN(), inf, -inf} {
		p := problemOf(box(-50, 50, 20, 20), squares(0.3, 1), func(x, _ []float64) float64 {
			if x[0] < 0.25 || x[1] < 0.5 {
				return beyond
			}
			return 0
		})
		for _, stages := range [][]Stage{nil, {BFGS{Tolerance: 1e-6}}, Paper()} {
			wantNear(t, "minimum", minimize(t, p, Settings{Stages: stages, Threads: 1}).Point, []float64{0.3, 1}, 1e-3)
		}
		if _, err := Minimize(t.Context(), p.From([]float64{0, 0}), Settings{}); !errors.Is(err, ErrNotFinite) {
			t.Errorf("a start that scores %g gives the error %v", beyond, err)
		}
	}
}

func TestKinkConvergesByCoordinateSearch(t *testing.T) {
	p := problemOf(box(-5, 5, 3, 3), squares(0, 2), func(x, g []float64) float64 {
		g[0] = math.Copysign(10, x[0]-1)
		return 10 * math.Abs(x[0]-1)
	})
	if r := minimize(t, p, Settings{Stages: []Stage{BFGS{}}}); r.Converged {
		t.Errorf("the gradient never vanishes, yet %s", r.Test)
	}
	r := minimize(t, p, Settings{})
	if wantNear(t, "minimum", r.Point, []float64{1, 2}, 1e-4); !r.Converged || !strings.Contains(r.Test, "coordinate search") {
		t.Errorf("converged %v: %s", r.Converged, r.Test)
	}
}

// poisson is the negative log-likelihood, without its constant and so below 0,
// of counts whose running totals have the parameters as means.
func poisson(counts []float64) term {
	return func(x, g []float64) (f float64) {
		mean := 0.0
		for i, y := range counts {
			mean += x[i]
			f += mean - y*math.Log(mean)
			for j := range i + 1 {
				g[j] += 1 - y/mean
			}
		}
		return f
	}
}

func TestWarmStartWithCurvature(t *testing.T) {
	const n = 40
	counts := func(wobble float64) (y, want []float64) {
		total := 0.0
		for i := range n {
			want = append(want, 50+30*math.Cos(float64(i))+wobble*math.Sin(float64(7*i)))
			total += want[i]
			y = append(y, total)
		}
		return y, want
	}
	// A score within 1e-6 of the least is within 0.0015 standard errors of it in every direction.
	wantLeast := func(r Result, y, want []float64) {
		t.Helper()
		wantNear(t, "score", []float64{r.Score}, []float64{poisson(y)(want, make([]float64, n))}, 1e-6)
	}
	y, want := counts(0)
	first := minimize(t, problemOf(box(1e-3, inf, repeat(1, n)...), poisson(y)), Settings{Stages: Local()})
	wantLeast(first, y, want)

	y, want = counts(3)
	p := problemOf(box(1e-3, inf, first.Point...), poisson(y))
	cold := minimize(t, p, Settings{Stages: Local()})
	warm := minimize(t, p, Settings{Stages: Local(), Curvature: first.Curvature})
	wantLeast(warm, y, want)
	if !warm.Converged || warm.Score > 0 || warm.Gradients >= cold.Gradients {
		t.Errorf("%d gradients with the curvature and %d without: %s", warm.Gradients, cold.Gradients, warm.Test)
	}
	other := minimize(t, problemOf(box(-5, 5, 0, 0), rosenbrock), Settings{Stages: Local(), Curvature: first.Curvature})
	wantNear(t, "fit with a curvature that does not belong", other.Point, []float64{1, 1}, 1e-5)
}

func TestBadInput(t *testing.T) {
	good := problemOf(box(0, 1, 0), squares(1))
	logged := good.From([]float64{0})
	logged.Parameters[0].Log = true
	for _, c := range []struct {
		problem Problem
		stage   Stage
		want    string
	}{
		{good.From([]float64{2}), Hooke{}, `"x0" starts at 2, outside its bounds 0..1`},
		{logged, Hooke{}, "must start above 0"},
		{good.Weighted([]float64{-1}), Hooke{}, `"c0" has weight -1`},
		{good, Hooke{Rho: 1}, "hooke: rho is 1; it must be below 1"},
		{good, Anneal{Temperature: -1}, "anneal: the temperature is -1"},
		{good, BFGS{Tolerance: math.NaN()}, "bfgs: the tolerance is NaN"},
	} {
		if _, err := Minimize(t.Context(), c.problem, Settings{Stages: []Stage{c.stage}}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want %q", err, c.want)
		}
	}
	if _, err := ParseStages("anneal,newton"); err == nil || !strings.Contains(err.Error(), `"newton"`) {
		t.Errorf("an unknown search gives the error %v", err)
	}
}
