package search

import (
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Reweighted is the outcome of [Reweight]. With several rounds it describes the last.
type Reweighted struct {
	Plan    Plan
	Runs    []Result // one for each of Plan.Runs; their Scores are the matrix of scores
	Weights []Weight // nil if the weighting runs were interrupted
	Problem Problem  // with the final weights, or the given ones if there are none
	Final   Result   // the fit of Problem
	Rounds  int
	// Warnings tells of runs that did not converge, components fitted exactly
	// and weights that did not settle. Plan.Notes tells of the start and the groups.
	Warnings []string
	// Evaluations and Gradients count the weighting runs and final fits of all rounds.
	Evaluations, Gradients int
}

// RunSeed returns the seed of one of many runs, from their common seed and its index.
func RunSeed(seed uint64, index int) uint64 { return newRand(seed, uint64(index)+1).Uint64() }

// Reweight chooses weights by the scheme w and fits with them. The weighting
// runs go side by side, run k with the seed RunSeed(s.Seed, k). Progress hears
// of every run, and Evaluated only of the final fits.
//
// Another runner gets the same result from [Weighting.Plan], a [Minimize] for
// each run, [Plan.Weights] and a Minimize of [Plan.Final].
func Reweight(ctx context.Context, p Problem, w Weighting, s Settings) (Reweighted, error) {
	var out Reweighted
	for {
		next, err := reweightOnce(ctx, p, w, s)
		if err != nil {
			return Reweighted{}, err
		}
		next.Rounds = out.Rounds + 1
		next.Evaluations += out.Evaluations
		next.Gradients += out.Gradients
		switch {
		case next.Weights == nil && out.Weights != nil:
			out.Final.Interrupted, out.Final.Converged, out.Final.Test = true, false, interrupted.reason
			return out, nil
		case next.Final.Interrupted || w.Rounds <= 1 || w.Settled(out.Weights, next.Weights):
			return next, nil
		case next.Rounds == w.Rounds:
			next.Warnings = append(next.Warnings, fmt.Sprintf("the weights had not settled after %d rounds", w.Rounds))
			return next, nil
		}
		out, p = next, p.From(next.Final.Point)
	}
}

func reweightOnce(ctx context.Context, p Problem, w Weighting, s Settings) (out Reweighted, err error) {
	var reporting sync.Mutex
	if out.Plan, err = w.Plan(ctx, p, s.forRun("start", &reporting)); err != nil {
		return out, err
	}
	out.Runs = make([]Result, len(out.Plan.Runs))
	var group errgroup.Group
	group.SetLimit(threads(s.Threads))
	for k, run := range out.Plan.Runs {
		group.Go(func() (err error) {
			own := s.forRun(run.Name, &reporting)
			own.Seed, own.Threads = RunSeed(s.Seed, k), max(1, threads(s.Threads)/len(out.Runs))
			if out.Runs[k], err = Minimize(ctx, run.Problem, own); err != nil {
				return fmt.Errorf("weighting run %q: %w", run.Name, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return out, err
	}
	if ctx.Err() != nil {
		out.Problem = out.bestSoFar()
	} else if err := out.weigh(); err != nil {
		return out, err
	}
	out.Final, err = Minimize(ctx, out.Problem, s)
	out.Evaluations, out.Gradients = out.Final.Evaluations, out.Final.Gradients
	for _, r := range out.Runs {
		out.Evaluations += r.Evaluations
		out.Gradients += r.Gradients
	}
	return out, err
}

// forRun returns settings that report under a run's name, one run at a time.
func (s Settings) forRun(name string, reporting *sync.Mutex) Settings {
	s.Evaluated = nil
	if report := s.Progress; report != nil {
		s.Progress = func(p Progress) {
			reporting.Lock()
			defer reporting.Unlock()
			p.Run = name
			report(p)
		}
	}
	return s
}

func (r *Reweighted) weigh() (err error) {
	scores := make([][]float64, len(r.Runs))
	for k, run := range r.Runs {
		if scores[k] = run.Scores; !run.Converged {
			r.Warnings = append(r.Warnings, fmt.Sprintf("weighting run %q did not converge: %s", r.Plan.Runs[k].Name, run.Test))
		}
	}
	if r.Weights, err = r.Plan.Weights(scores); err != nil {
		return err
	}
	for _, w := range r.Weights {
		if w.Warning != "" {
			r.Warnings = append(r.Warnings, w.Warning)
		}
	}
	r.Problem = r.Plan.Final(r.Weights)
	return nil
}

// bestSoFar starts the problem at the best point, by its given weights, that an
// unfinished run has reached.
func (r *Reweighted) bestSoFar() Problem {
	p := r.Plan.Problem
	least := p.Score(r.Plan.Scores)
	for _, run := range r.Runs {
		if score := p.Score(run.Scores); finite(score) && score < least {
			p, least = p.From(run.Point), score
		}
	}
	return p
}
