// Package search finds the parameters that minimise a weighted sum of scores,
// chooses the weights, and measures how well the data determine the result.
//
// It knows no fish. A model is an [Objective]: a function from parameters to
// one score for each component, with exact gradients. A [Problem] adds bounds
// and weights. [Minimize] runs a sequence of stages on it, each from the best
// point so far; [Reweight] chooses the weights from several such fits;
// [Hessian] and [Draw] give the uncertainty.
//
// Bounds are hard: no point outside them is ever scored. A score that is not
// finite is a wall to back away from. A seed fixes every result, whatever the
// number of threads.
package search

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Objective scores points. Each goroutine has its own, and the slices that it
// returns are valid only until its next call.
type Objective interface {
	// Scores returns the unweighted score of each component at x.
	Scores(x []float64) []float64
	// Gradient scores x, calls seed to set d(objective)/d(score) for each
	// component, writes d(objective)/dx to grad and returns the scores.
	Gradient(x []float64, seed func(scores, seeds []float64), grad []float64) []float64
}

// Incremental is an optional extension of [Objective] that makes moves of one
// parameter cheap.
type Incremental interface {
	// Near equals Scores bit for bit, but re-runs only what differs from the anchor.
	Near(x []float64) []float64
	// Keep makes the last point given to Near the anchor.
	Keep()
}

// Strained is an optional extension of [Objective], for constraints that can be felt before they are broken.
type Strained interface {
	// WithStrain returns another objective, or nil, which gives one more score after the components'.
	// That is smooth, next to 0 far from the constraints, and about 1 for each that is just met.
	WithStrain() Objective
}

// Parameter is one estimated parameter.
type Parameter struct {
	Name                string
	Start, Lower, Upper float64 // the bounds may be infinite
	Log                 bool    // search on a log scale; Start must be above 0
	Phase               int     // held at Start until this phase; 0 and 1 are the first
}

// Kind says how reweighting and repair treat a component.
type Kind int

// The kinds of component.
const (
	Sample     Kind = iota // data such as length distributions
	Index                  // an abundance index, on a log scale unless it has a Level
	Penalty                // keeps its weight: priors, bounds
	Constraint             // keeps its weight and should be 0: understocking
)

// Size counts the terms of a component.
type Size struct {
	Total       int // every cell of the table
	Informative int // the cells that can hold fish
	NonZero     int // the cells observed above 0
}

// Component is one term of the objective. With Weight 0 it is scored but has
// no part in the objective.
type Component struct {
	Name   string
	Kind   Kind
	Weight float64
	Size   Size
	// Profiled makes the term n/2·log(score) instead of Weight·score, where n
	// is the informative size, or the total size if that is 0.
	Profiled bool
	// Level is the root mean square of an Index that is not on a log scale, which turns its residuals into a CV. Otherwise it is 0.
	Level float64

	df int // if reweighting chose Weight, the weighted score that it aimed at
}

// term returns the component's part of the objective and its derivative by the score.
func (c Component) term(score float64) (value, slope float64) {
	switch {
	case c.Weight == 0:
		return 0, 0
	case c.Profiled:
		half := float64(c.Size.count(InformativeSize)) / 2
		return half * math.Log(score), half / score
	}
	return c.Weight * score, c.Weight
}

func (c Component) isData() bool { return c.Kind == Sample || c.Kind == Index }

// Problem is a model to fit.
type Problem struct {
	Parameters []Parameter
	Components []Component
	New        func() Objective // may be called from several goroutines at once

	unit float64 // during a search, its Unit
}

// Start returns the starting point.
func (p Problem) Start() []float64 {
	x := make([]float64, len(p.Parameters))
	for i, q := range p.Parameters {
		x[i] = q.Start
	}
	return x
}

// From returns a copy of p that starts at x.
func (p Problem) From(x []float64) Problem {
	p.Parameters = slices.Clone(p.Parameters)
	for i := range p.Parameters {
		p.Parameters[i].Start = x[i]
	}
	return p
}

// Weighted returns a copy of p with one new weight for each component.
func (p Problem) Weighted(weights []float64) Problem {
	p.Components = slices.Clone(p.Components)
	for i := range p.Components {
		p.Components[i].Weight = weights[i]
	}
	return p
}

// Score returns the objective, given the components' unweighted scores.
func (p Problem) Score(scores []float64) float64 {
	total := 0.0
	for i, c := range p.Components {
		value, _ := c.term(scores[i])
		total += value
	}
	return total
}

// Seed sets the derivative of [Problem.Score] by each score, as [Objective] needs it.
func (p Problem) Seed(scores, seeds []float64) {
	for i, c := range p.Components {
		_, seeds[i] = c.term(scores[i])
	}
}

// ErrNotFinite reports that no point with a finite score was found to start from.
var ErrNotFinite = errors.New("the score is not finite at the starting point")

func (p Problem) check() error {
	var errs []error
	if p.New == nil {
		errs = append(errs, errors.New("the problem has no objective"))
	}
	for _, q := range p.Parameters {
		switch {
		case !finite(q.Start) || !(q.Lower <= q.Start && q.Start <= q.Upper):
			errs = append(errs, fmt.Errorf("parameter %q starts at %g, outside its bounds %g..%g", q.Name, q.Start, q.Lower, q.Upper))
		case q.Log && q.Start <= 0:
			errs = append(errs, fmt.Errorf("parameter %q is on a log scale, so it must start above 0, not at %g", q.Name, q.Start))
		}
	}
	for _, c := range p.Components {
		switch {
		case !finite(c.Weight) || c.Weight < 0:
			errs = append(errs, fmt.Errorf("component %q has weight %g; a weight is a finite number, 0 or more", c.Name, c.Weight))
		case c.Profiled && c.Weight > 0 && c.Size.count(InformativeSize) <= 0:
			errs = append(errs, fmt.Errorf("component %q has no data, so its variance cannot be profiled out", c.Name))
		}
	}
	return errors.Join(errs...)
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// wall turns every score that is not finite into +Inf, which loses all comparisons.
func wall(v float64) float64 {
	if finite(v) {
		return v
	}
	return math.Inf(1)
}

func clamp(v, lo, hi float64) float64 { return min(max(v, lo), hi) }
