package search

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"shoal/internal/base/memory"
)

// BFGS is a bounded quasi-Newton method on exact gradients. It has converged
// when the norm of the scaled, projected gradient is below Tolerance·([Problem.Unit] + |score|).
// Gadget's names and defaults are given with each setting.
type BFGS struct {
	MaxEvaluations int     // bfgsiter, 10000; a gradient counts as one
	Tolerance      float64 // bfgseps, 0.01
	Sigma          float64 // sigma, 0.01: the share of the promised gain that a step must make
	Beta           float64 // beta, 0.3: shortens a step that met a score that is not finite
	Step           float64 // step, 1: the first step tried, as a multiple of the quasi-Newton step
}

// Method returns "bfgs".
func (BFGS) Method() string { return "bfgs" }

func (b BFGS) check() error {
	return checkSettings(
		setting{"the limit of evaluations", float64(b.MaxEvaluations), inf}, setting{"the tolerance", b.Tolerance, inf},
		setting{"sigma", b.Sigma, 1}, setting{"beta", b.Beta, 1}, setting{"the step", b.Step, inf})
}

func (b BFGS) search(r *run) verdict {
	d := newDescent(r, r.problem, b)
	d.resume(r.best, r.curvature)
	v := d.minimize(r.allow(cmp.Or(b.MaxEvaluations, 10_000)))
	d.conclude(v)
	return v
}

// iterate is a point in the coordinates of a descent.
type iterate struct {
	point
	z, g []float64 // g is nil until it is needed
	f    float64   // the goal
}

// descent is the quasi-Newton method at work on a goal.
type descent struct {
	BFGS
	run     *run
	goal    Problem // the run's, perhaps eased
	axes    []axis
	at      iterate
	model   *quadratic // nil until the first step
	fences  fences
	jumps   []string // the components that made them needed
	promise float64  // the gain that the slope promised for the last step

	// The descent has stalled when patience steps gain less than gain·(Unit + |f|).
	patience int
	gain     float64
	enough   float64                     // see Descend.Gain
	done     func(scores []float64) bool // optional: ends the descent early
}

func newDescent(r *run, g Problem, b BFGS) *descent {
	b.Tolerance, b.Sigma = cmp.Or(b.Tolerance, 0.01), cmp.Or(b.Sigma, 0.01)
	b.Beta, b.Step = cmp.Or(b.Beta, 0.3), cmp.Or(b.Step, 1)
	return &descent{BFGS: b, run: r, goal: g, patience: leastPatience + len(r.free)/2, gain: min(b.Tolerance, tightTolerance) / 10}
}

// resume puts the descent at p, with the curvature c if that fits.
func (d *descent) resume(p point, c *Curvature) {
	r := d.run
	d.axes, d.model, d.fences = newAxes(r.problem, r.free, p.x), nil, nil
	if c.fits(r.problem, r.free) {
		for k, a := range c.axes {
			a.bound(r.problem.Parameters[a.index])
			d.axes[k] = a
		}
		d.model = &quadratic{inverse: newInverse(len(d.axes))}
		d.model.inverse.CopySym(c.inverse)
	}
	d.at = iterate{point: p, z: make([]float64, len(d.axes))}
	for k, a := range d.axes {
		d.at.z[k] = a.coordinate(p.x[a.index])
	}
	d.differentiate(&d.at)
	d.sharpen()
}

// curvature hands over the model. The descent must be resumed before it goes on.
func (d *descent) curvature() *Curvature {
	if d.model == nil {
		return nil
	}
	c := &Curvature{axes: d.axes, inverse: d.model.inverse}
	for _, a := range d.axes {
		c.names = append(c.names, d.run.problem.Parameters[a.index].Name)
	}
	return c
}

// conclude leaves the run with what the descent learnt, and at the very point
// where the test held, though a trial may have scored lower by rounding.
func (d *descent) conclude(v verdict) {
	d.run.curvature = d.curvature()
	if v.stop == Converged {
		d.run.best = d.at.point
	}
}

// differentiate fills in the goal and its gradient. A gradient that is not
// finite makes the point a wall.
func (d *descent) differentiate(it *iterate) {
	grad := make([]float64, len(it.x))
	it.point = d.run.differentiate(it.x, d.goal.Seed, grad)
	it.f = wall(d.goal.Score(it.scores))
	it.g = make([]float64, len(d.axes))
	for k, a := range d.axes {
		it.g[k] = grad[a.index] * a.stretch(it.x[a.index])
		if !finite(it.g[k]) {
			it.f = inf
		}
	}
}

// projected returns the gradient without the parts that press against a bound.
func (d *descent) projected() []float64 {
	g := slices.Clone(d.at.g)
	for k, a := range d.axes {
		if z := d.at.z[k]; (z <= a.lo && g[k] > 0) || (z >= a.hi && g[k] < 0) {
			g[k] = 0
		}
	}
	return g
}

// slope is the measure that Tolerance bounds.
func (d *descent) slope() float64 {
	return floats.Norm(d.projected(), 2) / d.goal.size(d.at.f)
}

// minimize steps until the gradient is small and the model promises no more
// gain. The gradient alone would stop short where the score has a large constant part.
func (d *descent) minimize(b budget) verdict {
	if d.at.f == inf {
		return verdict{Stalled, "the gradient is not finite"}
	}
	if d.isSettled() {
		return d.verdict()
	}
	mark, since, slight := d.at.f, 0, 0
	for d.promise = inf; since < d.patience; {
		_, d.run.standing = d.run.problem.parts(d.at.scores)
		slope := d.slope()
		if slope == 0 || (slope < d.Tolerance && d.promise < d.Tolerance*d.Tolerance/100*d.goal.size(d.at.f)) {
			break
		}
		if d.done != nil && d.done(d.at.scores) {
			return verdict{stop: Finished}
		}
		if v, over := d.run.spent(b); over {
			return v
		}
		fresh, before := d.model == nil, d.run.effort()
		if !d.step() && d.run.ctx.Err() == nil {
			if fresh || slope < d.Tolerance {
				break
			}
			d.model = nil
		}
		if slight++; !(d.promise < d.enough*d.goal.size(d.at.f)) {
			slight = 0
		}
		if slight == slightSteps && d.enough > 0 {
			return verdict{Converged, fmt.Sprintf("the last %d steps each promised less than %g of the score", slight, d.enough)}
		}
		gain := d.gain
		if slope < d.Tolerance {
			gain *= d.Tolerance // the end is near, and worth reaching
		}
		since += max((d.run.effort()-before)/stepEffort, 1)
		if mark-d.at.f > gain*d.goal.size(mark) {
			mark, since = d.at.f, 0
		}
	}
	return d.verdict()
}

// isSettled reports whether a descent without a model begins at a minimum: the gradient passes its
// test, and a step against it gains next to nothing. To learn the model would take hundreds of steps.
func (d *descent) isSettled() bool {
	start, slope := d.at, d.slope()
	if d.model != nil || slope == 0 || slope >= min(d.Tolerance, tightTolerance) {
		return false
	}
	if d.step(); start.f-d.at.f >= d.Tolerance*d.Tolerance*d.goal.size(start.f) {
		return false
	}
	d.at, d.model = start, nil
	return true
}

func (d *descent) verdict() verdict {
	slope := d.slope()
	if slope < d.Tolerance {
		return verdict{Converged, fmt.Sprintf("the projected gradient is %.2g of the score, below %g", slope, d.Tolerance)}
	}
	return verdict{Stalled, fmt.Sprintf("no step gains any more, but the projected gradient is %.2g of the score, not below %g", slope, d.Tolerance)}
}

// step takes one quasi-Newton step and reports whether it got anywhere.
func (d *descent) step() bool {
	n := len(d.axes)
	if d.model == nil {
		d.model = d.firstModel()
	}
	lo, hi := make([]float64, n), make([]float64, n)
	for k, a := range d.axes {
		lo[k], hi[k] = min(a.lo-d.at.z[k], 0), max(a.hi-d.at.z[k], 0)
	}
	d.fences.apply(lo, hi)
	direction, ok := d.model.step(d.at.g, lo, hi)
	if !ok {
		return false
	}
	d.promise = -floats.Dot(d.at.g, direction)
	next, beyond := d.lineSearch(direction)
	if beyond != nil {
		d.at = next
		d.fence(*beyond)
		return true
	}
	if slices.Equal(next.x, d.at.x) {
		return false
	}
	s, y := make([]float64, n), make([]float64, n)
	for k := range n {
		if s[k] = next.z[k] - d.at.z[k]; s[k] != 0 {
			y[k] = next.g[k] - d.at.g[k]
		}
	}
	d.model.update(s, y)
	d.at = next
	d.sharpen()
	return true
}

func newInverse(n int) *mat.SymDense {
	memory.Claim(matrices(1, n, "a search by the gradient"))
	return mat.NewSymDense(n, nil)
}

// firstModel is a round bowl. It errs on the wide side, since BFGS narrows a
// model in one step but widens it only slowly.
func (d *descent) firstModel() *quadratic {
	n, width := len(d.axes), 1/floats.Norm(d.projected(), 2)
	inverse := newInverse(n)
	for i := range n {
		inverse.SetSym(i, i, width)
	}
	return &quadratic{inverse}
}
