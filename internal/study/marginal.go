package study

// This file runs and fits a model with random effects.

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"shoal/internal/base/diag"
	"shoal/internal/base/parallel"
	"shoal/internal/engine/graph"
	"shoal/internal/engine/laplace"
	"shoal/search"
)

// The gains, as shares of the score, that end a search.
const (
	slightGain = 1e-12 // a little above what the inner search leaves uncertain
	costlyGain = 3e-8  // where a step takes seconds: even of a score of 30,000 it is 0.001, which no test of a likelihood can feel
)

// integrated is an outcome's random effects.
type integrated struct {
	*integral
	mode *laplace.Mode
}

// Marginal returns the problem of a model with its random effects integrated out. They are among its parameters, but held and ignored.
func (c *Compiled) Marginal() (search.Problem, error) {
	at, err := newIntegral(c).from(c.Problem.Start(), nil, 1)
	if err != nil {
		return search.Problem{}, err
	}
	return at.anchored().problem(c.Problem.Start()), nil
}

// from finds the effects for a point, starting from those of a guide or else from the point's own.
func (in *integral) from(x []float64, guide *laplace.Mode, threads int) (*integrated, error) {
	start := in.inner(x)
	if guide != nil {
		start = in.withFixed(guide.X, x)
	} else if err := in.CheckFinite(x, in.Problem.New().Scores(x)); err != nil {
		return nil, err
	}
	mode, failure := in.NewSolver(parallel.Threads(threads)).Mode(start, guide)
	if failure != nil {
		return nil, in.explain(failure)
	}
	return &integrated{in, mode}, nil
}

// anchored is the marginal score about the mode, for use from several goroutines.
func (at *integrated) anchored() *marginal {
	return &marginal{integral: at.integral, threads: 1, best: at.mode}
}

func (at *integrated) outcome(p Plan, gradient bool, threads int) (*Outcome, error) {
	o, err := outcome(p, at.Compiled, at.Problem, at.natural(at.mode.X), false)
	if err != nil {
		return o, err
	}
	o.Scores[slices.IndexFunc(o.Model.Components, isIntegral)] = at.mode.Correction
	o.effects, o.Score = at, at.mode.Score()
	if gradient {
		o.Gradient = make([]float64, len(o.Point))
		at.NewSolver(parallel.Threads(threads)).Gradient(at.mode, o.Gradient)
	}
	return o, nil
}

// simulateMarginal scores a model with the effects that suit its other parameters best.
func simulateMarginal(p Plan, c *Compiled, gradient bool) (*Outcome, error) {
	at, err := newIntegral(c).from(c.Problem.Start(), nil, 0)
	if err != nil {
		return nil, err
	}
	return at.outcome(p, gradient, 0)
}

// fitMarginal minimises the marginal score.
func fitMarginal(ctx context.Context, p Plan, c *Compiled, s Settings) (*Outcome, error) {
	if p.Scheme != GivenWeights && p.Scheme != "" {
		return nil, diag.Errorf(diag.Pos{File: p.Path}, "a model with random effects can't have %s weights", p.Scheme).
			Mendf("let its likelihoods estimate their own variances, with a parameter for `sd`")
	}
	in, x := newIntegral(c), c.Problem.Start()
	var first search.Result
	if in.costly() && s.Curvature == nil && len(p.Stages) == 0 {
		var err error
		if first, err = in.fitJointly(ctx, s); err != nil {
			return nil, err
		}
		x = first.Point
	}
	at, err := in.from(x, nil, s.Threads)
	if err != nil {
		return nil, err
	}
	m := &marginal{integral: in, threads: parallel.Threads(s.Threads), follows: true, best: at.mode}
	// The threads go to the Hessian. Scores depend in their last digits on those before, so the search must take them in order.
	settings := search.Settings{Stages: p.Stages, Seed: s.Seed, Threads: 1, Effort: p.Effort, Progress: s.Progress, Curvature: s.Curvature}
	switch {
	case len(p.Stages) > 0:
	case in.costly():
		settings.Stages = []search.Stage{search.Descend{Gain: costlyGain}}
	default:
		settings.Stages = []search.Stage{search.Descend{Gain: slightGain}}
	}
	if len(p.Stages) == 0 && p.Effort > 1 && !s.Local {
		settings.Stages = append([]search.Stage{search.Restarts{}}, settings.Stages...)
	}
	problem := m.problem(x)
	if in.costly() && !s.Curvature.Fits(problem) {
		settings.Curvature = search.CurvatureAt(ctx, at.linearised(problem), s.Threads)
	}
	results, err := s.runner(ctx, "marginal", []search.Fit{{Problem: problem, Settings: settings}})
	if err != nil {
		return nil, err
	}
	result := results[0]
	o, err := m.outcome(p, result.Point)
	if err != nil {
		return nil, err
	}
	result.Point, result.Scores, result.Stages = o.Point, o.Scores, append(first.Stages, result.Stages...)
	result.Evaluations, result.Gradients = result.Evaluations+first.Evaluations, result.Gradients+first.Gradients
	o.Search = &result
	if !result.Interrupted {
		o.checkEffects(s)
	}
	return o, nil
}

// outcome is that of a search that ended at x.
func (m *marginal) outcome(p Plan, x []float64) (o *Outcome, err error) {
	if m.isAt(m.sloped, x) {
		if o, err = (&integrated{m.integral, m.sloped}).outcome(p, false, m.threads); err == nil {
			o.Gradient = m.gradient
		}
		return o, err
	}
	at, err := m.from(x, m.best, m.threads)
	if err != nil {
		return nil, err
	}
	return at.outcome(p, true, m.threads)
}

// fitJointly takes the effects for ordinary parameters, which is quick and comes near the marginal fit.
// It holds the standard deviations, which would shrink to 0.
func (in *integral) fitJointly(ctx context.Context, s Settings) (search.Result, error) {
	problem, spread := in.Problem.From(in.Problem.Start()), in.spreads()
	problem.Components = slices.Clone(problem.Components)
	problem.Components[slices.IndexFunc(in.Model.Components, isIntegral)].Weight = 0
	for _, k := range in.fixed {
		if q := &problem.Parameters[k]; spread(k) {
			q.Lower, q.Upper = q.Start, q.Start
		}
	}
	settings := search.Settings{Seed: s.Seed, Progress: s.Progress}
	if s.Local {
		settings.Stages = append([]search.Stage{search.Repair{}}, search.Local()...)
	}
	results, err := s.runner(ctx, "fit", []search.Fit{{Problem: problem, Settings: settings}})
	if err != nil {
		return search.Result{}, err
	}
	return results[0], nil
}

// spreads returns a test of whether a standard deviation, of effects or of data, depends on the parameter in some place of a point.
func (in *integral) spreads() func(place int) bool {
	var all []graph.Value
	for _, fit := range in.Fits {
		for _, process := range fit.Innovations {
			all = append(all, process.Spread)
		}
		for _, s := range fit.Samples {
			if s.Errors.Valid() {
				all = append(all, s.ErrorSD)
			}
		}
	}
	return in.Env.Graph.Compile(all...).Depends
}

// follower moves the effects of a mode as its other parameters move, to first order.
type follower struct {
	*integrated
	responses [][]float64 // dû/dθ, by place in a point and then by effect; nil where they stay
}

func (at *integrated) follower(follows func(place int) bool) follower {
	const step = 1e-5
	f, solver := follower{at, make([][]float64, len(at.mode.X))}, at.NewSolver(1)
	for _, k := range at.fixed {
		q, x := at.Problem.Parameters[k], at.mode.X[k]
		size := max(x, -x)
		if !q.Log {
			size = max(size, min(1, q.Upper-q.Lower)/100)
		}
		if follows(k) && q.Lower < x && x < q.Upper {
			f.responses[k] = solver.Response(at.mode, k, min(step*size, x-q.Lower, q.Upper-x))
		}
	}
	return f
}

// moved returns some inputs of a mode with the other parameters of x, and the effects moved with those.
func (f follower) moved(inputs, x []float64) []float64 {
	moved := f.withFixed(inputs, x)
	for k, response := range f.responses {
		change := x[k] - f.mode.X[k]
		for row := 0; row < len(response) && change != 0; row++ {
			moved[f.Effects()[row]] += response[row] * change
		}
	}
	return moved
}

// linearised returns a stand-in for a marginal problem, which has about its curvature at the mode and costs only joint scores.
// The effects don't follow the standard deviations, in which the joint score would then curve downwards.
func (at *integrated) linearised(p search.Problem) search.Problem {
	spread := at.spreads()
	f := at.follower(func(k int) bool { return !spread(k) })
	p.New = func() search.Objective { return followingObjective{f, at.NewSolver(1)} }
	return p
}

type followingObjective struct {
	follower
	solver *laplace.Solver
}

func (o followingObjective) Scores(x []float64) []float64 {
	return o.Gradient(x, nil, make([]float64, len(x)))
}

func (o followingObjective) Gradient(x []float64, _ func(_, _ []float64), grad []float64) []float64 {
	score := o.solver.Joint(o.moved(o.mode.X, x), grad)
	byEffect := make([]float64, len(o.Effects()))
	for row, k := range o.Effects() {
		byEffect[row], grad[k] = grad[k], 0
	}
	for k, response := range o.responses {
		if response != nil {
			grad[k] += floats.Dot(response, byEffect)
		}
	}
	return []float64{score}
}
