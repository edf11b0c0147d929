package search

import (
	"cmp"
	"fmt"
	"slices"
)

// Hooke is the pattern search of Hooke and Jeeves (1961), on parameters divided
// by their starting values. It has converged when no parameter gains from a step
// below Tolerance. Gadget's names and defaults are given with each setting.
type Hooke struct {
	MaxEvaluations int     // hookeiter, 1000
	Tolerance      float64 // hookeeps, 1e-4
	Rho            float64 // rho, 0.5: the first step, and the factor that shortens it
	Lambda         float64 // lambda, Rho: stands for the first step in the test against Tolerance
}

// Method returns "hooke".
func (Hooke) Method() string { return "hooke" }

func (h Hooke) check() error {
	return checkSettings(
		setting{"the limit of evaluations", float64(h.MaxEvaluations), inf}, setting{"the tolerance", h.Tolerance, inf},
		setting{"rho", h.Rho, 1}, setting{"lambda", h.Lambda, inf})
}

func (h Hooke) search(r *run) verdict {
	rho, tolerance := cmp.Or(h.Rho, 0.5), cmp.Or(h.Tolerance, 1e-4)
	limit := r.allow(cmp.Or(h.MaxEvaluations, 1000))
	c := newCompass(r, gadgetAxes(r.problem, r.free, r.best.x, true))
	for step, counter := rho, cmp.Or(h.Lambda, rho); ; step, counter = step*rho, counter*rho {
		for gained := true; gained; {
			if v, over := r.spent(limit); over {
				return v
			}
			from := r.best
			to := c.explore(from, step)
			// Only the last step is tried until it fails, for the test to hold.
			gained = to.score < from.score && counter < tolerance
			// While it pays, repeat the whole move and explore from there.
			for to.score < from.score && c.apart(from, to, step/2) {
				if v, over := r.spent(limit); over {
					return v
				}
				from, to = to, c.explore(r.evaluate(c.beyond(from, to)), step)
			}
		}
		if counter < tolerance && r.ctx.Err() == nil {
			return verdict{Converged, fmt.Sprintf("no parameter gains from a relative step of %.2g", step)}
		}
	}
}

// compass tries a step each way along every axis.
type compass struct {
	run  *run
	axes []axis
	sign []float64 // the way to try first: the one that last gained
	bend []float64 // the second derivative, as last seen
}

func newCompass(r *run, axes []axis) *compass {
	c := &compass{run: r, axes: axes, bend: make([]float64, len(axes))}
	for range axes {
		c.sign = append(c.sign, float64(2*r.rng.IntN(2)-1))
	}
	return c
}

// explore keeps every step from p that lowers the score.
func (c *compass) explore(p point, step float64) point {
	type leg struct {
		axis int
		sign float64
	}
	var moves []move
	var legs []leg
	for k, a := range c.axes {
		from := a.coordinate(p.x[a.index])
		for _, sign := range []float64{c.sign[k], -c.sign[k]} {
			to := clamp(from+sign*step, a.lo, a.hi)
			if value := a.value(to, c.run.problem.Parameters[a.index]); to != from && value != p.x[a.index] {
				moves = append(moves, move{index: a.index, value: value, pair: c.bend[k] * step * step})
				legs = append(legs, leg{k, sign})
			}
		}
	}
	p = c.run.sweep(p, moves)
	for i, m := range moves {
		l := legs[i]
		if m.tried && i > 0 && legs[i-1].axis == l.axis {
			c.bend[l.axis] = (moves[i-1].rise + m.rise) / (step * step)
		}
		if m.taken {
			c.sign[l.axis] = l.sign
		}
	}
	return p
}

// apart reports whether two points differ by more than distance along some axis.
func (c *compass) apart(p, q point, distance float64) bool {
	return slices.ContainsFunc(c.axes, func(a axis) bool {
		d := a.coordinate(p.x[a.index]) - a.coordinate(q.x[a.index])
		return max(d, -d) > distance
	})
}

// beyond returns the point as far past to as from is behind it, within the bounds.
func (c *compass) beyond(from, to point) []float64 {
	return c.run.shifted(to.x, c.axes, func(k int) float64 {
		a := c.axes[k]
		return a.coordinate(to.x[a.index]) - a.coordinate(from.x[a.index])
	})
}
