package search

import (
	"context"
	"iter"
	"slices"
	"sync"
)

// lane is a run of its own within a search. Lanes work side by side, a turn at a time, and learn of each other only
// between turns. A turn is a count of calls and not a time, so the result is the same on any number of threads.
type lane struct {
	*run
	parent    *run
	resume    func() (struct{}, bool)
	halt      func() // ends the work where it is
	ended     bool
	standings []float64 // after each turn

	direct  bool   // its calls go to the parent at once, as they can on one thread
	pending []call // or else wait here for the end of the turn
}

// call is an evaluation, or with grad a gradient.
type call struct{ x, scores, grad []float64 }

// newLane sets up some work, which begins at the first turn.
func (r *run) newLane(p Problem, w *worker, work func(*run)) *lane {
	ctx, cancel := context.WithCancel(context.Background())
	l := &lane{parent: r, run: &run{
		ctx: ctx, problem: p, settings: Settings{Threads: 1}, rng: newRand(r.rng.Uint64(), 0), journal: r.journal,
		workers: []*worker{w}, free: r.free, best: point{score: inf}, standing: inf, worst: r.worst,
	}}
	l.resume, l.halt = iter.Pull(func(pause func(struct{}) bool) {
		defer cancel()
		effort := 0
		l.relay = func(c call) {
			if ctx.Err() != nil {
				return
			}
			l.pass(c)
			if effort += c.cost(); effort >= turnEffort || r.ctx.Err() != nil {
				if effort = 0; !pause(struct{}{}) {
					cancel()
				}
			}
		}
		work(l.run)
	})
	return l
}

func (c call) cost() int {
	if c.grad != nil {
		return gradientCost
	}
	return 1
}

func (l *lane) pass(c call) {
	if l.direct {
		l.parent.admit(c)
		return
	}
	l.pending = append(l.pending, call{slices.Clone(c.x), c.scores, slices.Clone(c.grad)})
}

// admit records a lane's call, unless the search has been interrupted: the journal would not keep it.
func (r *run) admit(c call) {
	if r.ctx.Err() == nil {
		r.record(c)
	}
}

func (l *lane) turn() {
	_, more := l.resume()
	l.ended, l.standings = !more, append(l.standings, l.standing)
}

// stop ends the work where it is. What it calls as it unwinds is not counted, so it is not looked for in the journal.
func (l *lane) stop() {
	l.journal, l.ended = nil, true
	l.halt()
}

// turn gives each lane its turn, and records their calls in the order of the lanes.
func (r *run) turn(lanes []*lane) {
	threads := min(r.settings.Threads, len(lanes))
	if r.journal.behind() {
		threads = 1
	}
	share := func(thread int) {
		for i := thread; i < len(lanes); i += threads {
			lanes[i].direct = threads == 1
			lanes[i].turn()
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < threads; thread++ {
		others.Go(func() { share(thread) })
	}
	share(0)
	others.Wait()
	for _, l := range lanes {
		for _, c := range l.pending {
			r.admit(c)
		}
		l.pending = nil
	}
}
