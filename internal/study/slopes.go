package study

import (
	"context"
	"slices"

	"shoal/formula"
	"shoal/internal/base/diag"
	"shoal/search"
)

// backwards names the indices that have a negative slope at x.
func (c *Compiled) backwards(x []float64) []string {
	var names []string
	for _, component := range c.Backwards(x) {
		names = append(names, component.Name)
	}
	return names
}

// withPositiveSlopes moves the start of a problem, no further than it must, to where the indices
// rise with the stock. Weights that were taken at a negative slope would reward keeping it.
func (c *Compiled) withPositiveSlopes(ctx context.Context, problem search.Problem, s search.Settings) (search.Problem, []string, error) {
	before := c.backwards(problem.Start())
	if len(before) == 0 {
		return problem, nil, nil
	}
	// The correlation has the slope's sign, but no units and no pole.
	const least, steepness = 0.1, 1e6
	shortfall := c.Env.Graph.Scalar(0)
	for i, component := range c.Model.Components {
		for _, line := range component.FreeLines(c.Fits[i]) {
			shortfall = shortfall.Add(formula.Square(formula.Positive(line.Correlation.Neg().Plus(least))))
		}
	}
	s.Stages, s.Curvature = []search.Stage{search.Repair{}}, nil
	fed, err := search.Minimize(ctx, problem, s)
	if err != nil {
		return problem, nil, err
	}
	program := scoresAnd(c.Simulation, shortfall)
	strict := problem.From(fed.Point)
	strict.New = func() search.Objective { return objective{program.NewEvaluator()} }
	strict.Components = append(slices.Clone(problem.Components), search.Component{Name: "slopes", Kind: search.Constraint, Weight: steepness * (1 + fed.Score)})
	repaired, err := search.Minimize(ctx, strict, s)
	if err != nil {
		return problem, nil, err
	}
	if after := c.backwards(repaired.Point); len(after) > 0 {
		return problem, []string{"no start was found at which " + diag.SomeOf(after) + " has a positive slope: fix the slope, or start from a fit that does"}, nil
	}
	return problem.From(repaired.Point), []string{"the start was moved to give " + diag.SomeOf(before) + " a positive slope"}, nil
}
