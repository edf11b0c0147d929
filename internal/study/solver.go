package study

import (
	"context"
	"slices"

	"shoal/ecosystem"
	"shoal/internal/base/parallel"
	"shoal/internal/method"
	"shoal/likelihood"
	"shoal/search"
)

// RandomEffects names the model's methods that have random effects which only their own search integrates out.
func (o *Outcome) RandomEffects() []string {
	var names []string
	for _, m := range method.All[method.Hierarchical](o.Model) {
		if m.HasRandomEffects() {
			names = append(names, m.Label())
		}
	}
	return names
}

// MethodWarnings returns what the model's methods find wrong with the outcome.
func (o *Outcome) MethodWarnings() []string {
	var warnings []string
	for _, m := range method.All[method.Method](o.Model) {
		warnings = append(warnings, m.Warnings(o.Simulation, o.Point)...)
	}
	return warnings
}

// solve fits a model by the search of one of its methods. The outcome is nil if there is none to use.
func solve(ctx context.Context, p Plan, s Settings) (*Outcome, error) {
	if len(p.Stages) > 0 || p.Scheme != GivenWeights || p.Model.HasRandomEffects() {
		return nil, nil
	}
	for _, solver := range method.All[method.Solver](p.Model) {
		solution, err := solver.Solve(ctx, p.Model, parallel.Threads(s.Threads), func(passes int, score float64) {
			if s.Progress != nil {
				s.Progress(search.Progress{Method: "own search", Evaluations: passes, Score: score})
			}
		})
		if err != nil {
			return nil, err
		}
		if solution != nil {
			return solved(p, solution, ctx.Err() != nil)
		}
	}
	return nil, nil
}

// record keeps the tables of a search with the model that it found.
type record []ecosystem.Table

func (record) Series(*likelihood.History) []ecosystem.Series     { return nil }
func (r record) Tables(*ecosystem.Model, bool) []ecosystem.Table { return r }

// solved scores a solution on the graph, as any other fit is.
func solved(p Plan, solution *ecosystem.Solution, interrupted bool) (*Outcome, error) {
	m := p.Model.Clone()
	m.Parameters = solution.Parameters
	if solution.Tables != nil {
		m.Methods = append(slices.Clone(m.Methods), record(solution.Tables))
	}
	c, err := Compile(m)
	if err != nil {
		return nil, err
	}
	o, err := outcome(p, c, c.Problem, c.Problem.Start(), true)
	if err != nil {
		return nil, err
	}
	stage := search.StageResult{Method: solution.Method, Evaluations: solution.Passes, Score: o.Score, Stop: search.Exhausted, Reason: solution.Test}
	switch {
	case interrupted:
		stage.Stop, stage.Reason = search.Interrupted, "the search was interrupted"
	case solution.Converged:
		stage.Stop = search.Converged
	}
	o.ownSearch = true
	if p.Effort > 1 {
		o.Warnings = append(o.Warnings, "--effort has no effect on this model's own search")
	}
	o.Warnings = append(o.Warnings, solution.Warnings...)
	o.Notes, o.Search = append(o.Notes, solution.Notes...), &search.Result{
		Point: o.Point, Score: o.Score, Scores: o.Scores, Evaluations: solution.Passes, Stages: []search.StageResult{stage},
		Converged: stage.Stop == search.Converged, Test: stage.Reason, Interrupted: interrupted,
	}
	return o, nil
}

// Tables returns the results that the model's methods add to the standard ones.
func (o *Outcome) Tables() []ecosystem.Table {
	var tables []ecosystem.Table
	for _, t := range method.All[method.Tabulator](o.Model) {
		tables = append(tables, t.Tables(o.Model, o.Search != nil)...)
	}
	return tables
}
