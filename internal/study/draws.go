package study

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distmv"
)

// Draws returns points from the normal approximation to a fit, cut at the bounds. A parameter that is searched
// on a log scale is lognormal. Those that have no standard error stay at their estimates.
func (o *Outcome) Draws(e *Errors, n int, seed uint64) ([][]float64, error) {
	if e.Covariance == nil {
		return nil, errors.New("no parameter has a standard error")
	}
	normal, ok := distmv.NewNormal(make([]float64, len(e.Kept)), e.Covariance, rand.NewPCG(seed, 1))
	if !ok {
		return nil, errors.New("the covariance of the estimates is not positive definite")
	}
	draws := make([][]float64, n)
	for i := range draws {
		x := slices.Clone(o.Point)
		for k, shift := range normal.Rand(nil) {
			at := e.Kept[k]
			p := o.Problem.Parameters[at]
			if p.Log {
				shift = x[at] * math.Expm1(shift/x[at])
			}
			x[at] = min(max(x[at]+shift, p.Lower), p.Upper)
		}
		draws[i] = x
	}
	return draws, nil
}
