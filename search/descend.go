package search

import (
	"cmp"
	"fmt"
)

// Descend goes to the nearest minimum and proves it. It runs BFGS until the
// projected gradient passes its test. Where a kink or a wall prevents that, it
// has converged when a coordinate search gains next to nothing; if that search
// does gain, BFGS starts again.
type Descend struct {
	MaxEvaluations int     // 20000; a gradient counts as one
	Tolerance      float64 // 1e-6, relative to [Problem.Unit] + |score|
	// Gain, if set, also ends it when three steps running have each promised less than this share of the same. That suits a costly score.
	Gain float64
}

// Method returns "descend".
func (Descend) Method() string { return "descend" }

func (s Descend) check() error {
	return cmp.Or(BFGS{MaxEvaluations: s.MaxEvaluations, Tolerance: s.Tolerance}.check(), checkSettings(setting{"the gain", s.Gain, 1}))
}

func (s Descend) search(r *run) verdict {
	tolerance := cmp.Or(s.Tolerance, tightTolerance)
	limit := r.allow(cmp.Or(s.MaxEvaluations, r.settings.effort()*descendCalls))
	d := newDescent(r, r.problem, BFGS{Tolerance: tolerance})
	d.gain, d.enough = tolerance/10, s.Gain
	// Only a descent that runs into the constraints needs them eased.
	if !r.slid {
		d.done = r.againstWall
	}
	r.slid = false
	for warm := r.curvature; ; warm = nil {
		d.resume(r.best, warm)
		v := d.minimize(limit)
		if v.stop == Finished {
			along := slide{at: d.at.point, learnt: d.curvature()}
			along.finish(r, r.share(limit, 2))
			d.done = nil
			d.resume(r.best, along.learnt)
			v = d.minimize(limit)
		}
		d.conclude(v)
		if r.jumps = d.jumps; v.stop == Converged {
			r.jumps = nil
		}
		if v.stop != Stalled {
			return v
		}
		before := r.best.score
		c := newCompass(r, d.finestAxes(r.best.x))
		for _, step := range []float64{1e-1, 1e-2, 1e-3, 1e-4, 1e-5} {
			c.explore(r.best, step)
		}
		if r.ctx.Err() != nil {
			return interrupted
		}
		if gain := (before - r.best.score) / r.problem.size(before); gain < tolerance {
			return verdict{Converged, fmt.Sprintf(
				"a coordinate search with relative steps from 0.1 to 1e-05 gained %.2g of the score, below %g", gain, tolerance)}
		}
	}
}
