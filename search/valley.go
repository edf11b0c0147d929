package search

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// valleys returns points some way up the longest valleys around a minimum, on both sides. Where parameters make up for each
// other, as Linf and k do, small ridges can cut their valley into several minima, and random starts seldom land in the best.
func (r *run) valleys(x []float64, score float64, c *Curvature) (points [][]float64) {
	var chol mat.Cholesky
	if c == nil || !chol.Factorize(c.inverse) {
		return nil
	}
	var hessian mat.SymDense
	_ = chol.InverseTo(&hessian) // the only error is a warning of poor condition
	n, rise := len(c.axes), valleyRise*r.problem.size(score)
	lo, hi := make([]float64, n), make([]float64, n)
	var determined []int
	for k, a := range c.axes {
		if z := a.coordinate(x[a.index]); a.lo < z && z < a.hi {
			lo[k], hi[k] = a.lo-z, a.hi-z
			if math.Sqrt(2*rise*c.inverse.At(k, k)) < longestValley {
				determined = append(determined, k)
			}
		}
	}
	// A parameter's valley is as long as its variance is larger with the others free than with them held.
	length := func(k int) float64 { return c.inverse.At(k, k) * hessian.At(k, k) }
	slices.SortStableFunc(determined, func(k, l int) int { return cmp.Compare(length(l), length(k)) })
	for _, k := range determined[:min(len(determined), r.settings.effort()*mostValleys)] {
		for _, sign := range []float64{-1, 1} {
			force := make([]float64, n)
			force[k] = sign * math.Sqrt(2*rise/c.inverse.At(k, k))
			if d, ok := (&quadratic{c.inverse}).step(force, lo, hi); ok {
				points = append(points, r.shifted(x, c.axes, func(j int) float64 { return clamp(d[j], -longestValley, longestValley) }))
			}
		}
	}
	return points
}
