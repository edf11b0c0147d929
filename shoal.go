// Package shoal is the Go interface to Shoal: load a model, compile it, score
// it, take its gradient and fit it.
//
// Most programs need only this package and package search. The others are the parts
// that Shoal is made of. All that are not internal stay compatible from one release
// to the next; docs/go.md says how to depend on them.
package shoal

import (
	"context"
	"fmt"
	"slices"

	"shoal/dsl"
	"shoal/internal/project"
	"shoal/internal/study"
	"shoal/search"
)

// Options change what Load reads. The zero value reads the model as it stands.
type Options struct {
	// Params is a params.csv or a Gadget parameter file. A Gadget model takes params.in by default.
	Params string
	// Variant names a variant of the model.
	Variant string
	// DataDir is searched for tables before the model's own folder.
	DataDir string
}

// Model is a model with its data. It is safe for use by several goroutines.
type Model struct{ project *dsl.Project }

// Load reads a .shoal file, a Gadget 2 folder or a Gadget main file. Its error
// lists every problem found, each with its file and line.
func Load(path string, o Options) (*Model, error) {
	p, err := dsl.Load(path, dsl.Options{Params: o.Params, Variant: o.Variant, DataDir: o.DataDir, Seed: 1})
	if err != nil {
		return nil, err
	}
	return &Model{p}, nil
}

// Warnings returns what looked wrong in the model's files.
func (m *Model) Warnings() []string {
	var warnings []string
	for _, w := range m.project.Warnings {
		warnings = append(warnings, w.Error())
	}
	return warnings
}

// Objective is a model's score as a function of its estimated parameters.
// It reuses its buffers, so each goroutine needs its own: see Clone.
type Objective struct {
	problem search.Problem
	scorer  search.Objective
}

// Compile turns the model into a function of its estimated parameters. Random effects are among those,
// but are integrated out: their values in a point are not used, and the score is one component.
func (m *Model) Compile() (*Objective, error) {
	compiled, err := study.Compile(m.project.Model)
	if err != nil {
		return nil, err
	}
	problem := compiled.Problem
	if m.project.Model.HasRandomEffects() {
		if problem, err = compiled.Marginal(); err != nil {
			return nil, err
		}
	}
	return &Objective{problem, problem.New()}, nil
}

// Clone returns the same function, for another goroutine.
func (o *Objective) Clone() *Objective { return &Objective{o.problem, o.problem.New()} }

// Problem returns the estimated parameters, in the order that Score takes them, and
// the components with their weights. It can be given to package search.
func (o *Objective) Problem() search.Problem { return o.problem.From(o.problem.Start()) }

// Score returns Σ weight × score over the components at x.
func (o *Objective) Score(x []float64) (float64, error) {
	if err := o.check(x); err != nil {
		return 0, err
	}
	return o.problem.Score(o.scorer.Scores(x)), nil
}

// Gradient returns the score at x and its exact gradient.
func (o *Objective) Gradient(x []float64) (score float64, gradient []float64, err error) {
	if err := o.check(x); err != nil {
		return 0, nil, err
	}
	gradient = make([]float64, len(x))
	return o.problem.Score(o.scorer.Gradient(x, o.problem.Seed, gradient)), gradient, nil
}

func (o *Objective) check(x []float64) error {
	if want := len(o.problem.Parameters); len(x) != want {
		return fmt.Errorf("shoal: %d values for %d estimated parameters", len(x), want)
	}
	return nil
}

// FitOptions steer a fit. The zero value fits as the model file says, on all cores.
type FitOptions struct {
	// Reweight chooses the weights by iterative reweighting.
	Reweight bool
	// Seed fixes the result, whatever the number of Threads.
	Seed    uint64
	Threads int
	// Effort, from 2 up, makes the search try that many times as many starts.
	Effort int
}

// Fit is a fitted model.
type Fit struct {
	Score     float64
	Converged bool
	// Starts counts those that the search tried, and StartsAtBest those that came within 0.1% of Score.
	Starts, StartsAtBest int
	// Parameters holds the value of every parameter, estimated or not, by name.
	Parameters map[string]float64
	Components []Component
	Warnings   []string
}

// Component is one part of the score.
type Component struct {
	Name          string
	Weight, Score float64
}

// Fit estimates the parameters. If ctx is cancelled it returns the best point so far.
func (m *Model) Fit(ctx context.Context, o FitOptions) (*Fit, error) {
	p := *m.project
	p.Effort = o.Effort
	if o.Reweight {
		p.Scheme = dsl.IterativeWeights
	}
	outcome, err := project.Fit(ctx, &p, study.Settings{Seed: o.Seed, Threads: o.Threads})
	if err != nil {
		return nil, err
	}
	fit := &Fit{Score: outcome.Score, Converged: outcome.Converged(), Parameters: map[string]float64{}, Warnings: slices.Clone(outcome.Warnings)}
	fit.StartsAtBest, fit.Starts = outcome.StartsAtBest()
	for _, p := range outcome.Model.Parameters {
		fit.Parameters[p.Name] = p.Value
	}
	for i, c := range outcome.Model.Components {
		fit.Components = append(fit.Components, Component{Name: c.Name, Weight: c.Weight, Score: outcome.Scores[i]})
	}
	return fit, nil
}
