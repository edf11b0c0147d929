package search

import (
	"math"
	"slices"
)

// roughGain ends a descent that only has to show which minimum it leads to.
const roughGain = 1e-4

// eased is the objective with its cliffs made gentle: the constraints weigh
// less, and indices that have failed count only as very poor fits.
type eased struct {
	Problem
	ceilings []float64 // over each component's score
}

func newEased(p Problem, softness float64, scores []float64) eased {
	p.Components = slices.Clone(p.Components)
	e := eased{p, slices.Repeat([]float64{inf}, len(scores))}
	for i, c := range p.Components {
		if c.Kind == Constraint {
			e.Components[i].Weight *= softness
		}
		if c.failed(scores[i]) {
			e.ceilings[i] = 10 * float64(max(c.Size.Total, 10)) // every residual is a factor of 24
		}
	}
	return e
}

func (e eased) Score(scores []float64) float64 {
	total := 0.0
	for i, c := range e.Components {
		value, _ := c.term(min(scores[i], e.ceilings[i]))
		total += value
	}
	return total
}

func (e eased) Seed(scores, seeds []float64) {
	e.Problem.Seed(scores, seeds)
	for i, ceiling := range e.ceilings {
		if scores[i] > ceiling {
			seeds[i] = 0
		}
	}
}

// softness returns the factor on the constraints' weights, 1 at most, with which
// the worst violation seen costs a million times the rest of these scores.
func (r *run) softness(scores []float64) float64 {
	_, rest, _ := r.problem.parts(scores)
	return min(1, 1e6*(1+math.Abs(rest))/r.worst)
}

// slide makes a rough descent from p. Where the minimum lies against a
// constraint, that is a curved wall so steep that steps along it must be tiny.
// So the constraints are eased at first, and tightened a hundredfold at a time.
func (r *run) slide(p point, c *Curvature, limit budget) (point, *Curvature) {
	descend := func(softness float64, done func([]float64) bool) Stop {
		d := newDescent(r, newEased(r.problem, softness, p.scores), BFGS{Tolerance: 100 * tightTolerance})
		d.gain, d.done = roughGain, done
		d.resume(p, c)
		v := d.minimize(r.share(limit, 3))
		p, c = d.at.point, d.curvature()
		return v.stop
	}
	if r.softness(p.scores) == 1 && descend(1, r.againstWall) != Finished {
		return p, c
	}
	for softness := r.softness(p.scores); ; softness = min(1, 100*softness) {
		stop := descend(softness, nil)
		if softness == 1 || r.problem.violation(p.scores) == 0 || stop == Interrupted {
			return p, c
		}
	}
}

// againstWall reports whether a point touches a constraint that is known to be steep.
func (r *run) againstWall(scores []float64) bool {
	return r.problem.violation(scores) > 0 && r.softness(scores) < 1
}
