package search

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"shoal/internal/base/parallel"
)

var inf = math.Inf(1)

// point is a scored point. Its slices are never changed.
type point struct {
	x, scores []float64
	score     float64
}

// verdict is how a stage ended.
type verdict struct {
	stop   Stop
	reason string
}

var interrupted = verdict{Interrupted, "the search was interrupted"}

// run is the state that the stages of one search share.
type run struct {
	ctx      context.Context
	problem  Problem
	settings Settings
	source   *rand.PCG
	rng      *rand.Rand // draws on source
	journal  *journal
	workers  []*worker // made when first needed; the first is the calling goroutine's

	stages     []StageResult // those that have ended
	method     string
	phase      int
	free       []int // the parameters that move in this phase
	best       point
	curvature  *Curvature // what is known of the shape at best
	worst      float64    // the largest violation of the constraints that was seen
	slid       bool       // best is at a minimum within the constraints, which need no easing
	annealing  *annealing // nil outside that stage
	unrepaired []float64  // the start of Repair, during the stage after it
	jumps      []string   // that held the last Descend back
	starts     []Start    // of the last Restarts

	standing float64    // where a descent stands, without the constraints
	relay    func(call) // in a lane, takes each call in the journal's place

	evaluations, gradients int
	course                 course
}

func newRun(ctx context.Context, p Problem, s Settings) (*run, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s.Threads = parallel.Threads(s.Threads)
	r := &run{
		ctx: ctx, problem: p, settings: s, source: newSource(s.Seed, 0),
		method: "start", best: point{score: inf}, curvature: s.Curvature,
	}
	r.rng = rand.New(r.source)
	x := p.Start()
	scores := r.worker(0).Scores(x)
	if len(scores) != len(p.Components) {
		return nil, fmt.Errorf("the objective gives %d scores for %d components", len(scores), len(p.Components))
	}
	for i, c := range p.Components {
		if value, _ := c.term(scores[i]); !finite(value) {
			return nil, fmt.Errorf("%w: component %q scores %g", ErrNotFinite, c.Name, scores[i])
		}
	}
	if r.record(call{x: x, scores: scores}) == inf {
		return nil, ErrNotFinite
	}
	r.problem.unit = p.unitAt(r.worker(0), r.best.scores)
	r.journal = openJournal(r)
	return r, nil
}

// newRand returns one of the independent streams of a seed.
func newRand(seed, stream uint64) *rand.Rand { return rand.New(newSource(seed, stream)) }

func newSource(seed, stream uint64) *rand.PCG {
	mix := rand.NewPCG(seed, stream)
	return rand.NewPCG(mix.Uint64(), mix.Uint64())
}

func (r *run) worker(i int) *worker {
	for len(r.workers) <= i {
		r.workers = append(r.workers, &worker{Objective: r.problem.New()})
	}
	return r.workers[i]
}

func (r *run) runStage(stage Stage) {
	r.method = stage.Method()
	if r.annealing == nil { // or else it has begun, and is being resumed
		r.mark()
	}
	v := stage.search(r)
	if _, repairs := stage.(Repair); !repairs {
		r.unrepaired = nil
	}
	r.mark()
	record := StageResult{
		Method: stage.Method(), Phase: r.phase,
		Evaluations: r.evaluations - 1, Gradients: r.gradients, // the start's belongs to no stage
		Score: r.best.score, Stop: v.stop, Reason: v.reason,
	}
	for _, earlier := range r.stages {
		record.Evaluations -= earlier.Evaluations
		record.Gradients -= earlier.Gradients
	}
	r.stages = append(r.stages, record)
	r.journal.pass()
}

// calls counts evaluations and gradients alike, as limits do.
func (r *run) calls() int { return r.evaluations + r.gradients }

// effort is the work so far, in evaluations.
func (r *run) effort() int { return r.evaluations + gradientCost*r.gradients }

// budget is a limit on the calls of one stage.
type budget struct{ limit, end int }

func (r *run) allow(calls int) budget { return budget{calls, r.calls() + calls} }

// share returns a part of what is left of b.
func (r *run) share(b budget, parts int) budget { return r.allow((b.end - r.calls()) / parts) }

// spent reports whether a stage must end now, and why.
func (r *run) spent(b budget) (verdict, bool) {
	if r.ctx.Err() != nil {
		return interrupted, true
	}
	if r.calls() >= b.end {
		return verdict{Exhausted, fmt.Sprintf("the limit of %d evaluations was reached", b.limit)}, true
	}
	return verdict{}, false
}

// evaluate scores x.
func (r *run) evaluate(x []float64) point {
	scores := r.recall(x, nil)
	if scores == nil {
		scores = slices.Clone(r.worker(0).Scores(x))
	}
	return point{slices.Clone(x), scores, r.record(call{x: x, scores: scores})}
}

// differentiate scores x and writes the gradient for the given seeds to grad.
func (r *run) differentiate(x []float64, seed func(scores, seeds []float64), grad []float64) point {
	scores := r.recall(x, grad)
	if scores == nil {
		scores = slices.Clone(r.worker(0).Gradient(x, seed, grad))
	}
	return point{slices.Clone(x), scores, r.record(call{x, scores, grad})}
}

func (r *run) recall(x, grad []float64) []float64 {
	return r.journal.recall(x, grad, len(r.problem.Components))
}

// record counts a call and returns its objective.
func (r *run) record(c call) float64 {
	const progressEvery = 16
	x, scores := c.x, c.scores[:len(r.problem.Components)] // a lane may have the strain too
	if c.grad == nil {
		r.evaluations++
	} else {
		r.gradients++
	}
	score := r.problem.Score(scores)
	if r.settings.Evaluated != nil {
		r.settings.Evaluated(Evaluation{r.calls(), x, scores, score})
	}
	if score = wall(score); score < inf {
		r.worst = max(r.worst, r.problem.violation(scores))
	}
	if score < r.best.score {
		r.best = point{slices.Clone(x), slices.Clone(scores), score}
		r.course.improve(r.progress())
	}
	if r.settings.Progress != nil && r.calls()%progressEvery == 0 {
		r.settings.Progress(r.progress())
	}
	if r.relay != nil {
		r.relay(c)
	} else {
		r.journal.note(c)
	}
	return score
}

func (r *run) progress() Progress {
	return Progress{Method: r.method, Phase: r.phase, Evaluations: r.evaluations, Gradients: r.gradients, Score: r.best.score}
}

// mark notes the start or end of a stage.
func (r *run) mark() {
	r.course.moments = append(r.course.moments, r.progress())
	if r.settings.Progress != nil {
		r.settings.Progress(r.progress())
	}
}

// course keeps the improvements of a search, ever further apart as it goes on.
type course struct {
	moments []Progress
	next    int // the count of calls from which the next improvement is kept
}

func (c *course) improve(p Progress) {
	if calls := p.Evaluations + p.Gradients; calls >= c.next {
		c.moments = append(c.moments, p)
		c.next = calls + 1 + calls/32
	}
}
