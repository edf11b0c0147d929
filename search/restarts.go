package search

import (
	"cmp"
	"fmt"
	"slices"
)

// Restarts looks for the best of several minima. It makes rough descents side by side, from each [Origin], and gives up those
// that can't catch up. It ends when those that reach the best score outnumber the others by four, or its effort is spent.
// It does nothing if the start is at a minimum, unless [Settings.Effort] is above 1. Follow it with [Descend].
type Restarts struct {
	MaxEvaluations int     // 30000; a gradient counts as one
	Starts         int     // 32 at most
	Spread         float64 // 0.3: the standard deviation of the nearest starts, as a relative change; others have up to three times that
}

// Method returns "restarts".
func (Restarts) Method() string { return "restarts" }

func (s Restarts) check() error {
	return checkSettings(setting{"the limit of evaluations", float64(s.MaxEvaluations), inf},
		setting{"the number of starts", float64(s.Starts), inf}, setting{"the spread", s.Spread, inf})
}

// Start is one descent of [Restarts].
type Start struct {
	Origin Origin
	Score  float64 // where it ended, or was given up; +Inf if it could not begin
	Best   bool    // it ended within a thousandth of the search's score
}

func (s Restarts) search(r *run) verdict {
	effort := r.settings.effort()
	limit := r.allow(cmp.Or(s.MaxEvaluations, effort*restartCalls))
	from := newOrigins(r, cmp.Or(s.Spread, startSpread))
	if r.starts = nil; effort == 1 && r.ctx.Err() == nil && from.startIsMinimum() {
		r.slid = true
		return verdict{Finished, "the start is at a minimum, so no other was tried"}
	}
	// A share is kept for the winner, whose gains would be lost if its constraints could not be tightened.
	c := newContest(r, from, r.allow(limit.limit-limit.limit/slideShare), cmp.Or(s.Starts, effort*mostStarts))
	c.hold()
	if r.starts = c.starts(); c.winner != nil {
		c.winner.finish(r, limit)
		r.curvature, r.slid = c.winner.learnt, r.problem.agree(r.problem.Score(c.winner.at.scores), r.best.score)
	}
	if v, over := r.spent(limit); over {
		return v
	}
	return verdict{Finished, fmt.Sprintf("%d starts were tried", len(r.starts))}
}

// agree reports whether two scores are taken for the same minimum.
func (p Problem) agree(score, best float64) bool { return score-best <= agreement*p.size(best) }

// judgeStarts marks the starts that reached the search's score. The best of them is the one that was carried on.
func (r *run) judgeStarts() []Start {
	starts, first := slices.Clone(r.starts), 0
	for i, s := range starts {
		if s.Score < starts[first].Score {
			first = i
		}
	}
	for i := range starts {
		if i == first {
			starts[i].Score = r.best.score
		}
		starts[i].Score = max(starts[i].Score, r.best.score) // eased constraints may have flattered it
		starts[i].Best = r.problem.agree(starts[i].Score, r.best.score)
	}
	return starts
}
