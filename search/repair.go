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

// Violation returns the weighted sum of the Constraint components.
func (p Problem) Violation(scores []float64) float64 {
	total := 0.0
	for i, c := range p.Components {
		if c.Kind == Constraint {
			value, _ := c.term(scores[i])
			total += value
		}
	}
	return total
}

// Feasible reports whether the Constraint components are a negligible part of the score.
func (p Problem) Feasible(scores []float64) bool {
	return p.Violation(scores) <= 1e-4*(1+math.Abs(p.Score(scores)))
}

type violation struct{ Problem }

func (v violation) Score(scores []float64) float64 { return math.Log1p(v.Violation(scores)) }

func (v violation) Seed(scores, seeds []float64) {
	total := 1 + v.Violation(scores)
	for i, c := range v.Components {
		if seeds[i] = 0; c.Kind == Constraint {
			seeds[i] = c.Weight / total
		}
	}
}

func (s Repair) search(r *run) verdict {
	if r.problem.Feasible(r.best.scores) {
		return verdict{Finished, "the start needs no repair"}
	}
	d := newDescent(r, violation{r.problem}, BFGS{Tolerance: tightTolerance})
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
