package study

import (
	"math"
	"slices"

	"shoal/ecosystem"
	"shoal/likelihood"
)

// Ignored returns the free parameters, by their places in the model, that the score does not depend on at their values.
// A fit leaves them at their starts. A model without a likelihood has none.
func Ignored(sim *ecosystem.Simulation) []int { return compiled(sim).Idle() }

// Idle is [Ignored] for a model that is compiled already.
func (c *Compiled) Idle() []int {
	var all []int
	for _, k := range c.ignored(c.Problem.Start()) {
		all = append(all, c.Free[k])
	}
	return all
}

// Ignored returns the places in Point of the parameters that the score does not depend on.
func (o *Outcome) Ignored() []int { return o.ignored(o.Point) }

func (c *Compiled) ignored(x []float64) []int {
	if len(x) == 0 || !slices.ContainsFunc(c.Model.Components, func(c *likelihood.Component) bool { return c.Weight != 0 }) {
		return nil
	}
	return c.Problem.Ignored(x)
}

// Unestimated returns, for each year of each series, the share of its value that rests on some parameters that the score
// ignores. That is twice the largest relative change, up to 1, that halving one of them or all makes: 1 for a recruitment
// that is such a parameter, and for biomass the share that those recruits weigh. It lays out more on the outcome's graph.
func (o *Outcome) Unestimated(ignored []int) [][]float64 {
	reader := o.SeriesReader()
	values := reader.Flat()
	given := values(o.Point)
	shares := make([]float64, len(given))
	for _, some := range append(slices.Collect(slices.Chunk(ignored, 1)), ignored) {
		for k, value := range values(o.halved(some)) {
			if change := 2 * math.Abs(value/given[k]-1); change > shares[k] {
				shares[k] = min(change, 1)
			}
		}
	}
	all := make([][]float64, len(reader.Laid))
	for i, s := range reader.Laid {
		all[i], shares = shares[:len(s.Values)], shares[len(s.Values):]
	}
	return all
}

// halved returns the point with some parameters halved. One that may be negative is lowered by ln 2, as if it were a logarithm.
func (o *Outcome) halved(some []int) []float64 {
	x := slices.Clone(o.Point)
	for _, k := range some {
		if p := o.Problem.Parameters[k]; x[k] == 0 || p.Lower < 0 && !p.Log {
			x[k] -= math.Ln2
		} else {
			x[k] /= 2
		}
	}
	return x
}
