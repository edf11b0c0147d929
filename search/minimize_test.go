package search

import "testing"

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
