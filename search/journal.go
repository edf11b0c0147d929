package search

import (
	"context"
	"math"
	"slices"
)

// journal lets a search be resumed without its methods' help. It holds the run as it was at a milestone, such as the
// end of a stage, and the result of each call since. A resumed search goes back to the milestone and repeats its
// steps, reading those results instead of running the model. A nil journal keeps nothing.
type journal struct {
	savedSearch
	run  *run
	ctx  context.Context // the caller's, which the run heeds only when it has caught up
	read int             // how much of Calls the run has been through
	// full says that Calls grew too long. The stage is then resumed from its best point, and so ends a little elsewhere.
	full bool
}

type savedSearch struct {
	Milestone milestone
	Calls     []float64 // for each, the digest of its point, its scores and any gradient
}

// milestone is all of a run that outlasts a stage, or a temperature of annealing.
type milestone struct {
	Random                   []byte
	Stages                   []StageResult
	Best, Scores, Unrepaired []float64
	Curvature                *Curvature
	Worst                    float64
	Slid                     bool
	Jumps                    []string
	Starts                   []Start
	Annealing                *annealing
	Evaluations, Gradients   int
	Moments                  []Progress
	NextMoment               int
}

func (r *run) milestone() milestone {
	random, _ := r.source.MarshalBinary() // it never fails
	return milestone{
		Random: random, Stages: r.stages, Best: r.best.x, Scores: r.best.scores, Curvature: r.curvature,
		Worst: r.worst, Slid: r.slid, Starts: r.starts, Jumps: r.jumps, Unrepaired: r.unrepaired, Annealing: r.annealing,
		Evaluations: r.evaluations, Gradients: r.gradients, Moments: r.course.moments, NextMoment: r.course.next,
	}
}

// returnTo puts the run at a milestone, unless that is of another problem.
func (r *run) returnTo(m milestone) bool {
	const rounding = 1e-6 // of another processor
	if len(m.Best) != len(r.best.x) || len(m.Scores) != len(r.best.scores) {
		return false
	}
	was, is := r.problem.Score(m.Scores), r.problem.Score(r.worker(0).Scores(m.Best))
	if !(math.Abs(is-was) <= rounding*r.problem.size(was)) || r.source.UnmarshalBinary(m.Random) != nil {
		return false
	}
	r.stages, r.best, r.curvature = m.Stages, point{m.Best, m.Scores, was}, m.Curvature
	r.worst, r.slid, r.annealing = m.Worst, m.Slid, m.Annealing
	r.starts, r.jumps, r.unrepaired = m.Starts, m.Jumps, m.Unrepaired
	r.evaluations, r.gradients, r.course = m.Evaluations, m.Gradients, course{m.Moments, m.NextMoment}
	return true
}

// openJournal takes a new run back to where its checkpoint has it.
func openJournal(r *run) *journal {
	if r.settings.Checkpoint == nil {
		return nil
	}
	j := &journal{run: r, ctx: r.ctx}
	j.Milestone = r.milestone()
	if saved, ok := loadState[savedSearch](r.settings.Checkpoint); ok && r.returnTo(saved.Milestone) {
		j.savedSearch = saved
	}
	if j.behind() {
		r.ctx = context.WithoutCancel(r.ctx) // or the best point so far would be worse than the one that was saved
	}
	return j
}

// behind reports whether there are calls left to repeat.
func (j *journal) behind() bool { return j != nil && j.read < len(j.Calls) }

// recall returns the n saved scores of the next call, and fills in any gradient. It returns nil if there are none.
func (j *journal) recall(x, grad []float64, n int) []float64 {
	if !j.behind() {
		return nil
	}
	saved := j.Calls[j.read:]
	if saved[0] != digest(x, grad) { // another version takes other steps
		j.forgetFrom(j.read)
		return nil
	}
	copy(grad, saved[1+n:])
	return slices.Clone(saved[1 : 1+n])
}

func (j *journal) forgetFrom(place int) {
	j.Calls, j.read = j.Calls[:place], place
	j.run.ctx = j.ctx
}

// note takes each counted call, recalled or not. After an interruption the search leaves its path, so no more are kept.
func (j *journal) note(c call) {
	x, scores, grad := c.x, c.scores, c.grad
	switch {
	case j == nil:
	case j.behind():
		j.read += 1 + len(scores) + len(grad)
		if !j.behind() {
			j.run.ctx = j.ctx
		}
	case j.ctx.Err() == nil:
		j.full = j.full || len(j.Calls) > longestJournal
		if !j.full {
			j.Calls = append(j.Calls, digest(x, grad))
			j.Calls = append(j.Calls, scores...)
			j.Calls = append(j.Calls, grad...)
			j.read = len(j.Calls)
		}
		if j.run.settings.Checkpoint.Due() {
			j.save()
		}
	}
}

// pass makes the run's present state the milestone.
func (j *journal) pass() {
	if j != nil && j.ctx.Err() == nil {
		j.Milestone, j.full = j.run.milestone(), false
		j.forgetFrom(0)
	}
}

func (j *journal) save() {
	if j == nil {
		return
	}
	saved := j.savedSearch
	if j.full {
		saved = savedSearch{Milestone: j.run.milestone()}
		saved.Milestone.Stages = j.Milestone.Stages // without one that was interrupted
	}
	saveState(j.run.settings.Checkpoint, saved)
}

// digest tells one call from another. It is FNV-1a by words, folded so that high bits count too.
func digest(x, grad []float64) float64 {
	const offset, prime = 14695981039346656037, 1099511628211
	hash := offset + uint64(len(grad))
	for _, value := range x {
		hash = (hash ^ math.Float64bits(value)) * prime
		hash ^= hash >> 32
	}
	return float64(hash)
}
