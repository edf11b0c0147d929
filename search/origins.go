package search

import (
	"math"
	"slices"
)

// Origin says where a [Start] began.
type Origin string

// The origins.
const (
	Given    Origin = "given"    // the start of the search
	Random   Origin = "random"   // a random point around that
	Released Origin = "released" // the best point so far, with the parameters on a bound or a plateau drawn anew
	Passed   Origin = "passed"   // a point that a descent tried and left, which is lower than any ended
	Valley   Origin = "valley"   // a point along a valley from the best so far; such a start is listed only if it gains
)

// origins chooses the starts.
type origins struct {
	run    *run
	start  point
	centre []float64 // of random starts: the start before its repair, which can take it far
	axes   []axis
	spread float64
}

func newOrigins(r *run, spread float64) *origins {
	return &origins{run: r, start: r.best, centre: r.best.x, axes: newAxes(r.problem, r.free, r.best.x), spread: spread}
}

// departure chooses a start, in the lane that is to descend from it.
type departure func(*run) ([]float64, Origin)

func departing(x []float64, origin Origin) departure {
	return func(*run) ([]float64, Origin) { return x, origin }
}

func (o *origins) random(r *run) ([]float64, Origin) { return o.around(r, o.centre), Random }

// released puts each stuck parameter anywhere between where it is and as far beyond its start.
// If none is stuck the start is a random one.
func (o *origins) released(best point) departure {
	return func(r *run) ([]float64, Origin) {
		stuck := slices.DeleteFunc(slices.Clone(o.axes), func(a axis) bool { return !o.isStuck(r, best, a) })
		if len(stuck) == 0 {
			return o.random(r)
		}
		return r.shifted(best.x, stuck, func(k int) float64 {
			a := stuck[k]
			z := a.coordinate(best.x[a.index])
			return r.rng.Float64() * (clamp(2*a.coordinate(o.centre[a.index])-z, a.lo, a.hi) - z)
		}), Released
	}
}

// around returns a random point near x. Some are further than others, since near starts are safer and far ones find more.
func (o *origins) around(r *run, x []float64) []float64 {
	spread := o.spread * (1 + (widestStart-1)*r.rng.Float64())
	return r.shifted(x, o.axes, func(int) float64 { return spread * r.rng.NormFloat64() })
}

// isStuck reports whether a parameter is on a bound, or on a plateau on which a step towards its start makes no difference.
func (o *origins) isStuck(r *run, p point, a axis) bool {
	q, z := r.problem.Parameters[a.index], a.coordinate(p.x[a.index])
	away := z - a.coordinate(o.centre[a.index])
	if math.Abs(away) <= o.spread {
		return false
	}
	if z <= a.lo || z >= a.hi {
		return true
	}
	x := slices.Clone(p.x)
	x[a.index] = a.value(z-math.Copysign(o.spread, away), q)
	_, here := r.problem.parts(p.scores)
	_, there := r.problem.parts(r.evaluate(x).scores)
	return math.Abs(there-here) < roughGain*r.problem.size(here)
}

// startIsMinimum reports whether the start passes a test of convergence, and is not on a plateau or in a small pit.
func (o *origins) startIsMinimum() bool {
	r := o.run
	d := newDescent(r, r.problem, BFGS{})
	if d.resume(o.start, nil); !(d.slope() < tightTolerance) {
		for k := range d.axes {
			newCompass(r, d.axes[k:k+1]).explore(r.best, besideStep)
			if o.start.score-r.best.score > tightTolerance*r.problem.size(o.start.score) {
				return false
			}
		}
	}
	for range agreeingStarts {
		if r.evaluate(o.around(r, o.start.x)).score <= o.start.score+roughGain*r.problem.size(o.start.score) {
			return false
		}
	}
	return true
}
