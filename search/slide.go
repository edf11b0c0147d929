package search

import (
	"slices"
)

// eased returns the problem with its constraints' weights multiplied by softness.
func (p Problem) eased(softness float64) Problem {
	p.Components = slices.Clone(p.Components)
	for i, c := range p.Components {
		if c.Kind == Constraint {
			p.Components[i].Weight *= softness
		}
	}
	return p
}

// softness returns the factor on the constraints' weights, 1 at most, with which
// the worst violation seen costs easedCost times the rest of these scores.
func (r *run) softness(scores []float64) float64 {
	_, rest := r.problem.parts(scores)
	return min(1, easedCost*r.problem.size(rest)/r.worst)
}

// againstWall reports whether a point touches a constraint that is known to be steep.
func (r *run) againstWall(scores []float64) bool {
	return r.problem.violation(scores) > 0 && r.softness(scores) < 1
}

// slide is a rough descent. Where the minimum lies against a constraint, that is a curved wall so
// steep that steps along it must be tiny. So the constraints are eased at first, and tightened by degrees.
type slide struct {
	at       point
	learnt   *Curvature
	softness float64 // of the last descent
}

// descend goes on to a rough minimum of a goal.
func (s *slide) descend(r *run, goal Problem, limit budget, set func(*descent)) Stop {
	d := newDescent(r, goal, BFGS{Tolerance: roughTolerance})
	d.gain = roughGain
	set(d)
	d.resume(s.at, s.learnt)
	v := d.minimize(r.share(limit, slideShare))
	s.at, s.learnt = d.at.point, d.curvature()
	return v.stop
}

// steer descends without the constraints but with a cost on their strain, which is the last score. Beyond a wall
// the score is rough and has many false minima. The cost keeps the descent away while it is far from any good fit, and then fades.
func (s *slide) steer(r *run, limit budget) {
	goal := r.problem.eased(0)
	last := len(goal.Components) - 1
	for share := strainCost; r.ctx.Err() == nil; share /= strainFade {
		_, rest := r.problem.parts(s.at.scores)
		goal.Components[last].Weight = share * r.problem.size(rest)
		s.descend(r, goal, limit, func(d *descent) { d.gain, d.patience = steeredGain, steeredPatience })
		if !(share/strainFade*s.at.scores[last] > negligible) {
			return
		}
	}
}

// approach descends until the eased constraints hardly count, so that the rest of the score is near its minimum within them.
func (s *slide) approach(r *run, limit budget) {
	s.softness = r.softness(s.at.scores)
	if s.softness == 1 && s.descend(r, r.problem, limit, func(d *descent) { d.done = r.againstWall }) != Finished {
		return
	}
	s.softness = r.softness(s.at.scores)
	s.descend(r, r.problem.eased(s.softness), limit, func(*descent) {})
	s.tighten(r, limit, roughGain)
}

// finish takes a slide, wherever it was stopped, to the constraints' true weights.
func (s *slide) finish(r *run, limit budget) {
	if s.softness == 0 {
		s.approach(r, limit)
	}
	s.tighten(r, limit, 0)
}

// tighten raises the constraints' weights until they cost no more than a share of the score, or are the true ones.
func (s *slide) tighten(r *run, limit budget, share float64) {
	for s.softness < 1 && r.ctx.Err() == nil {
		if violation, rest := r.problem.parts(s.at.scores); s.softness*violation <= share*r.problem.size(rest) {
			return
		}
		s.softness = min(1, tightening*s.softness)
		s.descend(r, r.problem.eased(s.softness), limit, func(*descent) {})
	}
}
