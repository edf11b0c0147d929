package search

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// Stage is one method in a search: [Anneal], [Hooke], [BFGS], [Repair],
// [Restarts] or [Descend]. In all of them a setting left at 0 takes its default.
type Stage interface {
	// Method names the stage, as [ParseStages] does.
	Method() string
	check() error
	search(r *run) verdict
}

// Settings steers [Minimize]. The zero value is the default search on all cores.
type Settings struct {
	Stages  []Stage // nil means [Default]
	Seed    uint64
	Threads int // 0 means all cores
	// Effort multiplies the starts that [Restarts] makes, and its and [Descend]'s default limits. 0 means 1.
	Effort int
	// Curvature, from the Result of a similar problem, saves most of the work of a warm start.
	Curvature *Curvature
	// Progress is called as each stage starts and every few evaluations.
	Progress func(Progress)
	// Evaluated is called for each evaluation and gradient, in order.
	// Neither function is ever called from two goroutines at once.
	Evaluated func(Evaluation)
	// Checkpoint, if set, lets [Minimize] carry on after a stop. It serves one search, so [Reweight] leaves it to its Runner.
	Checkpoint Checkpoint
}

func (s Settings) effort() int { return max(s.Effort, 1) }

// Progress is the state of a search at one moment.
type Progress struct {
	Run                    string // in [Reweight], "start" or a weighting run; empty in the final fit
	Method                 string
	Phase                  int
	Evaluations, Gradients int
	Score                  float64 // the best so far
}

// Evaluation is one scored point. Its slices are valid only during the call.
type Evaluation struct {
	Count         int // evaluations and gradients so far, this one included
	Point, Scores []float64
	Score         float64
}

// Stop says why a stage ended.
type Stop string

// The reasons to stop.
const (
	Converged   Stop = "converged"   // the stage's test holds
	Exhausted   Stop = "exhausted"   // it reached its limit of evaluations
	Stalled     Stop = "stalled"     // it found no better point, yet its test does not hold
	Finished    Stop = "finished"    // it did its job, and has no test of convergence
	Interrupted Stop = "interrupted" // the context was cancelled
)

// StageResult records one stage.
type StageResult struct {
	Method                 string
	Phase                  int
	Evaluations, Gradients int // of this stage alone
	Score                  float64
	Stop                   Stop
	Reason                 string // Stop in words, with the figures of the test
}

// Result is the outcome of a search.
type Result struct {
	Point  []float64 // the best point
	Score  float64
	Scores []float64 // unweighted, by component
	// Restored has the places of the parameters that the search moved, and put back at their starts since the score ignores them.
	Restored []int
	// Jumps names the components whose scores jump near Point, where that kept the gradient from vanishing.
	Jumps []string
	// Converged is true if the last stage's test holds at Point. Test states
	// that test, or says why the search ended without it.
	Converged   bool
	Test        string
	Interrupted bool
	// Evaluations and Gradients leave out speculative work that was thrown
	// away, so they do not depend on the number of threads.
	Evaluations, Gradients int
	Stages                 []StageResult
	Starts                 []Start    // of the last [Restarts]
	Course                 []Progress // a few hundred moments at most, for a plot
	Curvature              *Curvature `json:"-"` // nil if no stage used gradients
}

// Default is the search that needs no settings.
func Default() []Stage { return []Stage{Repair{}, Restarts{}, Descend{}} }

// Local goes to the nearest minimum and no further. It suits warm starts.
func Local() []Stage { return []Stage{Descend{}} }

// Rough is the default search of a weighting run. One component leaves many
// parameters all but undetermined, and a weight needs only a few digits.
func Rough() []Stage {
	return []Stage{Restarts{Starts: roughStarts, MaxEvaluations: roughCalls}, Descend{Tolerance: roughTolerance}}
}

// Paper is the protocol of Taylor et al. (2007): annealing and Hooke–Jeeves,
// twice, the last to a step of 1e-5.
func Paper() []Stage {
	anneal := Anneal{MaxEvaluations: 20_000, Scale: true}
	return []Stage{
		anneal, Hooke{MaxEvaluations: 20_000, Tolerance: 1e-5},
		anneal, Hooke{MaxEvaluations: 200_000, Tolerance: 1e-5},
	}
}

// ParseStages reads a list of names such as "anneal,hooke,bfgs". Here "bfgs"
// runs to the tolerance of [Descend], not to Gadget's loose default.
func ParseStages(list string) ([]Stage, error) {
	named := map[string][]Stage{
		"anneal": {Anneal{}}, "hooke": {Hooke{}}, "bfgs": {BFGS{Tolerance: tightTolerance}},
		"repair": {Repair{}}, "restarts": {Restarts{}}, "descend": {Descend{}},
		"default": Default(), "local": Local(), "paper": Paper(),
	}
	var stages []Stage
	for name := range strings.SplitSeq(list, ",") {
		more, ok := named[strings.TrimSpace(name)]
		if !ok {
			return nil, fmt.Errorf("unknown search %q; use anneal, hooke, bfgs, repair, restarts, descend, default, local or paper", name)
		}
		stages = append(stages, more...)
	}
	return stages, nil
}

// Minimize runs the stages in order, once for each phase. If ctx is cancelled
// it returns the best point so far, marked as interrupted, and no error.
// Parameters that the score ignores end at their starts.
func Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	if len(s.Stages) == 0 {
		s.Stages = Default()
	}
	for _, stage := range s.Stages {
		if err := stage.check(); err != nil {
			return Result{}, fmt.Errorf("%s: %w", stage.Method(), err)
		}
	}
	r, err := newRun(ctx, p, s)
	if err != nil {
		return Result{}, err
	}
	last := r.runStages()
	r.journal.save()
	if last.stop == Converged && r.problem.violationDominates(r.best.scores) {
		last = verdict{Stalled, strings.Join(r.problem.faults(r.best.scores), "; ")}
	}
	restored := r.restore()
	return Result{
		Point: r.best.x, Score: r.best.score, Scores: r.best.scores, Restored: restored, Jumps: r.jumps,
		Converged: last.stop == Converged, Test: last.reason, Interrupted: last.stop == Interrupted,
		Evaluations: r.evaluations, Gradients: r.gradients,
		Stages: r.stages, Starts: r.judgeStarts(), Course: r.course.moments, Curvature: r.curvature,
	}, nil
}

// runStages runs those that have not been run, and returns how the last ended.
func (r *run) runStages() verdict {
	last, count := verdict{Converged, "no parameter is free"}, 0
	for _, phase := range r.problem.phases() {
		r.phase, r.free = phase, r.problem.free(phase)
		for _, stage := range r.settings.Stages {
			if last.stop == Interrupted {
				return last
			}
			if count == len(r.stages) {
				r.runStage(stage)
			}
			last = verdict{r.stages[count].Stop, r.stages[count].Reason}
			count++
		}
	}
	return last
}

// phases lists the phases that release a parameter, in order.
func (p Problem) phases() []int {
	var phases []int
	for _, q := range p.Parameters {
		if q.Lower < q.Upper {
			phases = append(phases, max(q.Phase, 1))
		}
	}
	slices.Sort(phases)
	return slices.Compact(phases)
}

// free lists the parameters that move in a phase.
func (p Problem) free(phase int) []int {
	var free []int
	for i, q := range p.Parameters {
		if q.Lower < q.Upper && q.Phase <= phase {
			free = append(free, i)
		}
	}
	return free
}

// setting is a stage's number with the limit that it must stay under.
type setting struct {
	name         string
	value, below float64
}

func checkSettings(settings ...setting) error {
	for _, s := range settings {
		if !(s.value >= 0) {
			return fmt.Errorf("%s is %g; it must be 0 or more", s.name, s.value)
		}
		if s.value >= s.below {
			return fmt.Errorf("%s is %g; it must be below %g", s.name, s.value, s.below)
		}
	}
	return nil
}
