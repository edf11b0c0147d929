package search

import (
	"math"
	"slices"
)

// axis maps a parameter to a coordinate in which a step of 1 is a large but
// sane change. Sizes act by multiplication, so a parameter that cannot change
// sign moves by ratios. It moves by differences near 0, where a logarithm would
// hide its gradient and trap it.
type axis struct {
	index  int // of the parameter
	shape  shape
	scale  float64
	zoom   float64 // multiplies z
	lo, hi float64 // bounds of the coordinate
}

type shape int

const (
	linear      shape = iota // z = x/scale
	logarithmic              // z = log x
	ratio                    // z = asinh(x/scale)
)

func newAxis(index int, q Parameter, x float64) axis {
	a := axis{index: index, zoom: 1}
	width := q.Upper - q.Lower
	switch {
	case q.Log:
		a.shape = logarithmic
	case q.Lower >= 0 || q.Upper <= 0:
		floor := min(width/scalesInRange, leastScale)
		if q.Start != 0 {
			floor = min(floor, scalesOverStart*math.Abs(q.Start))
		}
		a.shape, a.scale = ratio, max(math.Abs(x)/linearShare, floor)
	default:
		a.scale = max(math.Abs(x), 1)
	}
	if a.bound(q); a.lo < a.hi {
		a.zoom = max(stepsInRange/(a.hi-a.lo), 1)
		a.bound(q)
	}
	return a
}

func (a *axis) bound(q Parameter) {
	a.lo, a.hi = a.coordinate(q.Lower), a.coordinate(q.Upper)
}

func (a axis) coordinate(x float64) float64 {
	switch a.shape {
	case logarithmic:
		return a.zoom * clamp(math.Log(max(x, 0)), -logLimit, logLimit)
	case ratio:
		return a.zoom * clamp(math.Asinh(x/a.scale), -logLimit, logLimit)
	}
	return a.zoom * x / a.scale
}

// value inverts coordinate, and lands exactly on the bounds.
func (a axis) value(z float64, q Parameter) float64 {
	x := z / a.zoom * a.scale
	switch a.shape {
	case logarithmic:
		x = math.Exp(z / a.zoom)
	case ratio:
		x = math.Sinh(z/a.zoom) * a.scale
	}
	switch {
	case z <= a.lo && finite(q.Lower) && (!q.Log || q.Lower > 0):
		return q.Lower
	case z >= a.hi && finite(q.Upper):
		return q.Upper
	}
	return clamp(x, q.Lower, q.Upper)
}

// stretch is dx/dz at x.
func (a axis) stretch(x float64) float64 {
	switch a.shape {
	case logarithmic:
		return x / a.zoom
	case ratio:
		return math.Hypot(x, a.scale) / a.zoom
	}
	return a.scale / a.zoom
}

// newAxes returns the axes of the free parameters, scaled for a search near x.
func newAxes(p Problem, free []int, x []float64) []axis {
	axes := make([]axis, len(free))
	for k, i := range free {
		axes[k] = newAxis(i, p.Parameters[i], x[i])
	}
	return axes
}

// gadgetAxes returns the axes of annealing and Hooke–Jeeves: each parameter as
// it is, or divided by its size at x, or by its logarithm if it asks for that.
func gadgetAxes(p Problem, free []int, x []float64, scaled bool) []axis {
	axes := make([]axis, len(free))
	for k, i := range free {
		a := axis{index: i, scale: 1, zoom: 1}
		if p.Parameters[i].Log {
			a.shape = logarithmic
		} else if scaled && x[i] != 0 {
			a.scale = math.Abs(x[i])
		}
		a.bound(p.Parameters[i])
		axes[k] = a
	}
	return axes
}

// shifted returns x moved along each axis k by step(k), as far as the bounds allow.
func (r *run) shifted(x []float64, axes []axis, step func(k int) float64) []float64 {
	x = slices.Clone(x)
	for k, a := range axes {
		if dz := step(k); dz != 0 {
			x[a.index] = a.value(clamp(a.coordinate(x[a.index])+dz, a.lo, a.hi), r.problem.Parameters[a.index])
		}
	}
	return x
}
