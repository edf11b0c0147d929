package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"shoal/internal/base/memory"
	"shoal/internal/base/numeric"
	"shoal/internal/base/parallel"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Uncertainty is the normal approximation to a likelihood at its maximum.
type Uncertainty struct {
	// OnBound names the parameters on a bound. The others' errors take them as known.
	OnBound []string
	// Undetermined names the parameters that can change, alone or together,
	// without changing the score, and those whose error exceeds their whole range.
	Undetermined []string
	// Steep names those that would be undetermined, but that the score still has a slope
	// in: the estimate sits at a jump or a kink, or against a constraint, where curvature says nothing.
	Steep      []string
	StdErrors  []float64     // one for each parameter; NaN for those named above
	Kept       []int         // the other parameters, which index Covariance
	Covariance *mat.SymDense // nil if none is kept

	// Both are sets of changes to the parameters: independent ones of one
	// standard error, and large ones that the score does not feel.
	spread, flat [][]float64
}

// Correlation returns the correlation of the parameters Kept[i] and Kept[j].
func (u Uncertainty) Correlation(i, j int) float64 {
	return u.Covariance.At(i, j) / math.Sqrt(u.Covariance.At(i, i)*u.Covariance.At(j, j))
}

// StdError returns the standard error, by the delta method, of a quantity with
// the given gradient by the parameters, or NaN if the data do not determine it.
// The product of two undetermined parameters may well be determined.
func (u Uncertainty) StdError(gradient []float64) float64 {
	size := func(changes [][]float64) (s float64) {
		for _, c := range changes {
			s = math.Hypot(s, floats.Dot(c, gradient))
		}
		return s
	}
	if se := size(u.spread); size(u.flat) <= se/flatShare {
		return se
	}
	return math.NaN()
}

// Hessian measures the uncertainty at x, a minimum of p, from central
// differences of exact gradients. The objective must be a negative
// log-likelihood: weigh a sum of squares by half its inverse variance.
func Hessian(ctx context.Context, p Problem, x []float64, threadCount int) (Uncertainty, error) {
	if len(x) != len(p.Parameters) {
		return Uncertainty{}, fmt.Errorf("the point has %d values for %d parameters", len(x), len(p.Parameters))
	}
	if err := p.From(x).check(); err != nil {
		return Uncertainty{}, err
	}
	objective, grad, push := p.New(), make([]float64, len(x)), make([]float64, len(x))
	scores := objective.Gradient(x, p.Seed, grad)
	score := p.Score(scores)
	if !finite(score) {
		return Uncertainty{}, ErrNotFinite
	}
	if p.violation(scores) > 0 { // against a wall, whose push hides the slope of the rest
		objective.Gradient(x, p.seedViolation, push)
	}
	var u Uncertainty
	var inside []axis
	for i, q := range p.Parameters {
		if a := newAxis(i, q, x[i]); min(x[i]-q.Lower, q.Upper-x[i]) > touching*a.stretch(x[i]) {
			inside = append(inside, a)
		} else {
			u.OnBound = append(u.OnBound, q.Name)
		}
	}
	if err := memory.Check(matrices(4, len(inside), "the Hessian")); err != nil {
		return Uncertainty{}, err
	}
	if inside != nil {
		h, err := differences(ctx, p, x, inside, threadCount)
		if err != nil {
			return Uncertainty{}, err
		}
		if err := u.decompose(h, inside, x, grad); err != nil {
			return Uncertainty{}, err
		}
	}
	// The slope must matter to a likelihood, and be more than a converged search leaves.
	notable := max(notableSlope, 2*tightTolerance*math.Abs(score))
	u.summarise(p, inside, func(a axis) bool {
		return max(math.Abs(grad[a.index]), math.Abs(push[a.index]))*a.stretch(x[a.index]) > notable
	})
	return u, nil
}

// matrices is the memory of some square matrices by the parameters.
func matrices(count, parameters int, work string) memory.Need {
	return memory.Need{
		Size: memory.Number.Times(count, parameters, parameters),
		Work: fmt.Sprintf("%s of %d parameters", work, parameters),
		Mend: "estimate fewer parameters",
	}
}

// differences returns the Hessian by the parameters of the axes.
func differences(ctx context.Context, p Problem, x []float64, axes []axis, threadCount int) (*mat.SymDense, error) {
	n := len(axes)
	rows := mat.NewDense(n, n, nil)
	err := parallel.For(ctx, threadCount, n, p.New, func(objective Objective, k int) error {
		row := difference(p, objective, x, axes[k])
		for j, a := range axes {
			if !finite(row[a.index]) {
				return fmt.Errorf("the gradient is not finite next to the estimate of %q", p.Parameters[axes[k].index].Name)
			}
			rows.Set(k, j, row[a.index])
		}
		return nil
	})
	return numeric.Symmetric(rows), err
}

// difference returns the change of the gradient with one parameter.
func difference(p Problem, objective Objective, x []float64, a axis) []float64 {
	i, q := a.index, p.Parameters[a.index]
	step := min(differenceStep*a.stretch(x[i]), (x[i]-q.Lower)/100, (q.Upper-x[i])/100)
	lo, hi := slices.Clone(x), slices.Clone(x)
	lo[i], hi[i] = x[i]-step, x[i]+step
	below, above := make([]float64, len(x)), make([]float64, len(x))
	if !finite(p.Score(objective.Gradient(lo, p.Seed, below)) + p.Score(objective.Gradient(hi, p.Seed, above))) {
		above[i] = math.NaN()
	}
	floats.Sub(above, below)
	floats.Scale(1/(hi[i]-lo[i]), above)
	return above
}

// decompose splits the Hessian into directions that the data determine and
// flat ones. It scales the diagonal to 1 first, so that units do not matter.
func (u *Uncertainty) decompose(h *mat.SymDense, axes []axis, x, grad []float64) error {
	n := len(axes)
	stretch, scale := make([]float64, n), make([]float64, n)
	for k, a := range axes {
		stretch[k] = a.stretch(x[a.index])
		// A parameter without effect is left unscaled, and comes out as a flat direction.
		scale[k] = stretch[k]
		if h.At(k, k)*stretch[k]*stretch[k] > leastCurvature {
			scale[k] = 1 / math.Sqrt(h.At(k, k))
		}
	}
	for i := range n {
		for j := i; j < n; j++ {
			h.SetSym(i, j, h.At(i, j)*scale[i]*scale[j])
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(h, true) {
		return errors.New("the Hessian has no eigenvalues that can be computed")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		change := make([]float64, len(x))
		// Short of the exact minimum, a flat but curved valley shows a
		// curvature of about the gradient that is left. That is not information.
		var length, spurious float64
		for k, a := range axes {
			c := vectors.At(k, j) * scale[k]
			change[a.index] = c
			length = math.Hypot(length, c/stretch[k])
			spurious += 4 * math.Abs(grad[a.index]) * c * c / stretch[k]
		}
		if value > max(leastEigenvalue, spurious) {
			floats.Scale(1/math.Sqrt(value), change)
			u.spread = append(u.spread, change)
		} else {
			floats.Scale(clamp(1/length, 1, 100), change)
			u.flat = append(u.flat, change)
		}
	}
	return nil
}

func (u *Uncertainty) summarise(p Problem, inside []axis, steep func(axis) bool) {
	u.StdErrors = slices.Repeat([]float64{math.NaN()}, len(p.Parameters))
	for _, a := range inside {
		unit, q := make([]float64, len(p.Parameters)), p.Parameters[a.index]
		unit[a.index] = 1
		if se := u.StdError(unit); se <= q.Upper-q.Lower {
			u.StdErrors[a.index], u.Kept = se, append(u.Kept, a.index)
		} else if steep(a) {
			u.Steep = append(u.Steep, q.Name)
		} else {
			u.Undetermined = append(u.Undetermined, q.Name)
		}
	}
	if u.Kept == nil {
		return
	}
	root := mat.NewDense(len(u.Kept), len(u.spread), nil)
	for j, change := range u.spread {
		for k, i := range u.Kept {
			root.Set(k, j, change[i])
		}
	}
	u.Covariance = new(mat.SymDense)
	u.Covariance.SymOuterK(1, root)
}
