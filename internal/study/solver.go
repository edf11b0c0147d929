package study

import (
	"context"
	"fmt"

	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/formula"
	"shoal/search"
)

// Solver is an ecosystem.Method with a search of its own, which takes the place of the default search.
type Solver interface {
	// Solve fits m, and tells progress its passes and best score. It returns nil if its search does not suit m.
	// If ctx is cancelled it returns the best point so far.
	Solve(ctx context.Context, m *ecosystem.Model, threads int, progress func(passes int, score float64)) (*ecosystem.Solution, error)
}

// Tabulator is an ecosystem.Method with results that are not yearly series.
type Tabulator interface {
	// Tables describes m at the values of its parameters.
	Tables(m *ecosystem.Model) []ecosystem.Table
}

// Warner is an ecosystem.Method that knows what can go wrong with it.
type Warner interface {
	// Warnings says what looks wrong at x. It may lay out more on the simulation's graph.
	Warnings(s *ecosystem.Simulation, x []float64) []string
}

// MethodWarnings returns what the model's methods find wrong with the outcome.
func (o *Outcome) MethodWarnings() []string {
	var warnings []string
	for _, method := range o.Model.Methods {
		if w, ok := method.(Warner); ok {
			warnings = append(warnings, w.Warnings(o.Simulation, o.Point)...)
		}
	}
	return warnings
}

// solve fits a project by the search of one of its methods. The outcome is nil if there is none to use.
func solve(ctx context.Context, p *dsl.Project, s Settings) (*Outcome, error) {
	if len(p.Stages) > 0 || p.Scheme != dsl.GivenWeights {
		return nil, nil
	}
	for i, method := range p.Model.Methods {
		solver, ok := method.(Solver)
		if !ok {
			continue
		}
		solution, err := s.solveOnce(ctx, fmt.Sprint("method-", i+1), solver, p.Model)
		if err != nil {
			return nil, err
		}
		if solution != nil {
			return solved(p, solution, ctx.Err() != nil)
		}
	}
	return nil, nil
}

// savedSolution is a solution with the parameters in place of the model. They are nil if there is none.
type savedSolution struct {
	Parameters   []formula.Parameter
	Method, Test string
	Passes       int
	Converged    bool
	Notes        []string
}

// solveOnce carries out a method's search as a stage of the batch.
func (s Settings) solveOnce(ctx context.Context, stage string, solver Solver, m *ecosystem.Model) (*ecosystem.Solution, error) {
	results, err := Runs(ctx, s, stage, 1, func(ctx context.Context, _ int, own Settings) (savedSolution, error) {
		found, err := solver.Solve(ctx, m, own.Threads, func(passes int, score float64) {
			if s.Progress != nil {
				s.Progress(search.Progress{Method: "own search", Evaluations: passes, Score: score})
			}
		})
		if found == nil {
			return savedSolution{}, err
		}
		return savedSolution{found.Model.Parameters, found.Method, found.Test, found.Passes, found.Converged, found.Notes}, err
	})
	if results == nil || err != nil && ctx.Err() == nil {
		return nil, err
	}
	saved := results[0].Value
	if saved.Parameters == nil {
		return nil, results[0].Err
	}
	m = m.Clone()
	m.Parameters = saved.Parameters
	return &ecosystem.Solution{Model: m, Method: saved.Method, Test: saved.Test, Passes: saved.Passes, Converged: saved.Converged, Notes: saved.Notes}, nil
}

// solved scores a solution on the graph, as any other fit is.
func solved(p *dsl.Project, solution *ecosystem.Solution, interrupted bool) (*Outcome, error) {
	c, err := Compile(solution.Model)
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
	for _, method := range o.Model.Methods {
		if t, ok := method.(Tabulator); ok {
			tables = append(tables, t.Tables(o.Model)...)
		}
	}
	return tables
}
