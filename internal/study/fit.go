package study

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"shoal/ecosystem"
	"shoal/internal/base/diag"
	"shoal/internal/study/batch"
	"shoal/likelihood"
	"shoal/search"
)

// Settings steer a study.
type Settings struct {
	Seed    uint64
	Threads int // 0 for all cores
	// Progress, if set, hears how each search is going.
	Progress func(search.Progress)
	// Transition, if set, hears how far each Markov chain has come.
	Transition func(chain, done, total int)
	// Batch, if set, saves each run as it ends, and may hand the runs to Slurm.
	Batch *batch.Batch
	// Checkpoint is set by Runs, for a run that is one search or chain. Fit finds its own.
	Checkpoint search.Checkpoint

	// Spare may hold the model, compiled already.
	Spare *Spare

	// Local makes the default search go to the nearest minimum, and try no other starts.
	Local bool
	// Reweighted says that the given weights are those that iterative reweighting chose for a like fit.
	Reweighted bool
	Curvature  *search.Curvature // of a like fit, for a warm start
}

// Outcome is a model at one point, run or fitted.
type Outcome struct {
	Plan Plan
	// Compiled has the weights that were used in the end, in its Problem, and starts at Point.
	*Compiled
	// Model is the plan's, with the parameters at Point and the weights that were used.
	Model *ecosystem.Model
	// Point holds the estimated parameters, random effects too, and Gradient, where it was asked for, that of the score there.
	Point, Gradient []float64
	Score           float64
	Scores          []float64 // unweighted, by component

	Search     *search.Result     // nil for a single run
	Reweighted *search.Reweighted // nil without iterative reweighting
	// Notes tell what was chosen for the user, and Warnings what looks wrong.
	Notes, Warnings []string

	effects   *integrated // nil without random effects
	ownSearch bool        // that of a method, which saves nothing as it goes
	measuring sync.Once
	measured  *search.Curvature
}

// Simulate runs a model once, at its parameters' values.
func Simulate(p Plan, gradient bool) (*Outcome, error) {
	c, err := Compile(p.Model)
	if err != nil {
		return nil, err
	}
	return c.Simulate(p, gradient)
}

// Simulate is [Simulate] for a plan whose model is compiled already.
func (c *Compiled) Simulate(p Plan, gradient bool) (*Outcome, error) {
	if p.Model.HasRandomEffects() {
		return simulateMarginal(p, c, gradient)
	}
	return outcome(p, c, c.Problem, c.Problem.Start(), gradient)
}

// Fit estimates a model's parameters from their own values. If ctx is cancelled it returns the best point so far.
func Fit(ctx context.Context, p Plan, s Settings) (*Outcome, error) {
	if o, err := solve(ctx, p, s); o != nil || err != nil {
		return o, err
	}
	c, err := s.Spare.compile(p.Model)
	if err != nil {
		return nil, err
	}
	c.Program.ClaimGradient()
	if p.Model.HasRandomEffects() {
		return fitMarginal(ctx, p, c, s)
	}
	settings := search.Settings{Stages: p.Stages, Seed: s.Seed, Threads: s.Threads, Effort: p.Effort, Progress: s.Progress, Curvature: s.Curvature}
	if s.Local && len(p.Stages) == 0 {
		settings.Stages = append([]search.Stage{search.Repair{}}, search.Local()...)
	}
	problem, notes, err := c.weighted(ctx, p.Scheme, settings)
	if s.Reweighted {
		problem = p.Weighting.Chosen(problem)
	}
	var result search.Result
	var reweighted *search.Reweighted
	switch {
	case err != nil:
	case p.Scheme == IterativeWeights:
		reweighted = new(search.Reweighted)
		*reweighted, err = search.Runner(s.runner).Reweight(ctx, problem, p.Weighting, settings)
		problem, result, notes = reweighted.Problem, reweighted.Final, append(notes, reweighted.Plan.Notes...)
	default:
		var results []search.Result
		if results, err = s.runner(ctx, "fit", []search.Fit{{Problem: problem, Settings: settings}}); err == nil {
			result = results[0]
		}
	}
	if errors.Is(err, search.ErrNotFinite) {
		_, cause := outcome(p, c, c.Problem, c.Problem.Start(), false)
		err = errors.Join(cause, err)
	}
	if err != nil {
		return nil, err
	}
	o, err := outcome(p, c, problem, result.Point, true)
	if err != nil {
		return nil, err
	}
	if names := c.backwards(o.Point); len(names) > 0 {
		o.Warnings = append(o.Warnings, "a negative slope makes the stock fall as the index rises, in "+diag.SomeOf(names)+": fix the slope, or leave the index out")
	}
	o.Search, o.Reweighted, o.Notes = &result, reweighted, notes
	o.Warnings = append(o.Warnings, jumpWarnings(result)...)
	if reweighted != nil {
		o.Warnings = append(o.Warnings, reweighted.Warnings...)
	}
	return o, nil
}

// weighted returns the problem under a scheme that needs one fit only, or as iterative reweighting is to start it.
func (c *Compiled) weighted(ctx context.Context, scheme Scheme, s search.Settings) (search.Problem, []string, error) {
	problem := c.Problem
	switch scheme {
	case IterativeWeights:
		return c.withPositiveSlopes(ctx, problem, s)
	case InverseWeights:
		problem, notes, err := c.withPositiveSlopes(ctx, problem, s)
		if err != nil {
			return problem, nil, err
		}
		s.Stages = []search.Stage{search.Repair{}}
		start, err := search.Minimize(ctx, problem, s)
		if err != nil {
			return problem, nil, err
		}
		if !slices.Equal(start.Point, problem.Start()) {
			notes = append(notes, "the start was repaired before the inverse weights were taken")
		}
		return problem.From(start.Point).Weighted(problem.InverseWeights(start.Scores)), notes, nil
	case ProfiledWeights:
		problem.Components = slices.Clone(problem.Components)
		for i, component := range c.Model.Components {
			if component.Data != nil && component.Form() == likelihood.Squares {
				problem.Components[i].Profiled = true
				problem.Components[i].Size.Informative = freedom(component)
			}
		}
	case GivenWeights:
	}
	return problem, nil, nil
}

// outcome scores a problem at x.
func outcome(p Plan, c *Compiled, problem search.Problem, x []float64, gradient bool) (*Outcome, error) {
	if p.EarlierWeights && p.Scheme == GivenWeights {
		problem = p.Weighting.Chosen(problem)
	}
	o := &Outcome{Plan: p, Compiled: &Compiled{Simulation: c.Simulation, Program: c.Program, Problem: problem.From(x)}, Model: c.Model.At(c.Free, x), Point: x}
	if gradient {
		o.Gradient = make([]float64, len(x))
		o.Scores = slices.Clone(problem.New().Gradient(x, problem.Seed, o.Gradient))
	} else {
		o.Scores = slices.Clone(problem.New().Scores(x))
	}
	o.Score, o.Warnings = problem.Score(o.Scores), problem.Warnings(o.Scores)
	for i, component := range problem.Components {
		o.Model.Components[i].Weight = component.Weight
	}
	own := o.MethodWarnings()
	o.Warnings = append(o.Warnings, own...)
	if err := c.CheckFinite(x, o.Scores); err != nil {
		return o, errors.New(strings.Join(append([]string{err.Error()}, own...), "\n"))
	}
	return o, nil
}

// Converged reports whether the outcome is a fit that met its test.
func (o *Outcome) Converged() bool { return o.Search != nil && o.Search.Converged }

// Effort is the work of a fit.
type Effort struct {
	Evaluations int // every point that was scored
	Gradients   int // those of them that came with a gradient
}

func (e Effort) String() string {
	text := diag.Plural(e.Evaluations, "evaluation")
	if e.Gradients > 0 {
		text += fmt.Sprintf(" (%d with a gradient)", e.Gradients)
	}
	return text
}

// Effort counts the work of a fit, weighting runs included.
func (o *Outcome) Effort() Effort {
	if w := o.Reweighted; w != nil {
		return Effort{Evaluations: w.Evaluations + w.Gradients, Gradients: w.Gradients}
	}
	return Effort{Evaluations: o.Search.Evaluations + o.Search.Gradients, Gradients: o.Search.Gradients}
}

// Resumption says how to carry on with a fit that was interrupted.
func (o *Outcome) Resumption() string {
	if o.ownSearch {
		return "To carry on from here, give the results' params.csv to --params."
	}
	return "The same command carries on from here."
}
