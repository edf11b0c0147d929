package search

import (
	"cmp"
	"math"
)

// Repair finds a start at which the Constraint components are 0. It does
// nothing if they already are.
type Repair struct {
	MaxEvaluations int // 2000; a gradient counts as one
}

// Method returns "repair".
func (Repair) Method() string { return "repair" }

func (s Repair) check() error { return BFGS{MaxEvaluations: s.MaxEvaluations}.check() }

// relief is the goal of a repair. On a log scale a violation of 1e17 pulls no
// harder than one of 1000, so the data keep a say in how it is mended.
type relief struct {
	Problem
	pull float64 // the weight of the violation against the rest
}

func (g relief) Score(scores []float64) float64 {
	violation, rest, _ := g.parts(scores)
	return g.pull*math.Log1p(violation) + math.Asinh(rest)
}

func (g relief) Seed(scores, seeds []float64) {
	violation, rest, _ := g.parts(scores)
	g.Problem.Seed(scores, seeds)
	for i, c := range g.Components {
		switch {
		case c.Kind == Constraint:
			seeds[i] *= g.pull / (1 + violation)
		case c.failed(scores[i]):
			seeds[i] = 0
		default:
			seeds[i] /= math.Hypot(1, rest)
		}
	}
}

func (s Repair) search(r *run) verdict {
	if r.problem.Feasible(r.best.scores) {
		return verdict{Finished, "the start needs no repair"}
	}
	d := newDescent(r, relief{r.problem, 1}, BFGS{Tolerance: tightTolerance})
	d.done = r.problem.Feasible
	d.resume(r.best, nil)
	v := d.minimize(r.allow(cmp.Or(s.MaxEvaluations, 2000)))
	switch {
	case v.stop == Interrupted:
		return v
	case r.problem.Feasible(r.best.scores):
		return verdict{Finished, "the constraints are met"}
	}
	return verdict{Stalled, "no point was found that meets the constraints"}
}
