package search

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Repair finds a start that is [Problem.Feasible], and does nothing if the start
// already is. It stays as near the start as it can.
type Repair struct {
	MaxEvaluations int // 5000; a gradient counts as one
}

// Method returns "repair".
func (Repair) Method() string { return "repair" }

func (s Repair) check() error { return BFGS{MaxEvaluations: s.MaxEvaluations}.check() }

func (s Repair) search(r *run) verdict {
	if r.problem.Feasible(r.best.scores) {
		return verdict{Finished, "the start needs no repair"}
	}
	r.unrepaired = r.best.x
	r.repair(r.best, r.allow(cmp.Or(s.MaxEvaluations, repairCalls)))
	switch {
	case r.ctx.Err() != nil:
		return interrupted
	case r.problem.Feasible(r.best.scores):
		return verdict{Finished, "the constraints are met"}
	}
	return verdict{Stalled, "no point was found that meets the constraints"}
}

// repair returns the most nearly feasible point that it finds from p.
func (r *run) repair(p point, limit budget) point {
	for !r.problem.Feasible(p.scores) {
		if _, over := r.spent(limit); over {
			return p
		}
		before := r.problem.violation(p.scores)
		p = r.leap(p)
		if r.problem.violation(p.scores) > poorLeap*before {
			p = newCompass(r, newAxes(r.problem, r.free, p.x)).explore(p, 1)
		}
		if !(r.problem.violation(p.scores) < poorRepair*before) {
			return p
		}
	}
	return p
}

// leap tries ever longer steps against the gradient of the violation, and takes
// the first that mends it, or else the best. The score of a collapsed model is
// too rough for a line search, but its gradient still points the right way. The
// square root of that moves all the parameters that help, not only the strongest.
func (r *run) leap(p point) point {
	axes := newAxes(r.problem, r.free, p.x)
	grad := make([]float64, len(p.x))
	r.differentiate(p.x, r.problem.seedViolation, grad)
	direction := make([]float64, len(axes))
	for k, a := range axes {
		x, q, g := p.x[a.index], r.problem.Parameters[a.index], grad[a.index]
		if finite(g) && ((g > 0 && x > q.Lower) || (g < 0 && x < q.Upper)) {
			direction[k] = -math.Copysign(math.Sqrt(math.Abs(g*a.stretch(x))), g)
		}
	}
	longest, best := floats.Norm(direction, inf), p
	for t := 1.0 / firstLeap; t <= 2 && longest > 0 && !r.problem.Feasible(best.scores); t *= 2 {
		x := r.shifted(p.x, axes, func(k int) float64 { return t * direction[k] / longest })
		if next := r.evaluate(x); r.problem.violation(next.scores) < r.problem.violation(best.scores) {
			best = next
		}
	}
	return best
}
