package search

import (
	"slices"
	"sync"
)

// worker is one goroutine's objective.
type worker struct {
	Objective
	anchor, last []float64 // of an Incremental objective
}

// near scores x, which is one move away from base. The anchor follows late:
// only now is it known whether the last point is the better one to start from.
func (w *worker) near(base, x []float64) []float64 {
	inc, ok := w.Objective.(Incremental)
	if !ok {
		return w.Scores(x)
	}
	if w.last != nil && !slices.Equal(w.anchor, base) {
		inc.Keep()
		w.anchor = w.last
	}
	w.last = x
	return inc.Near(x)
}

// move is a trial value for one parameter.
type move struct {
	index int
	value float64
	slack float64 // the move is taken if the score rises by less than this
	// Guesses, which affect only the speed: at the rise, and at the sum of the
	// rises of this move and the opposite one, if that is next to it.
	expected, pair float64

	tried, taken bool
	rise         float64
}

// trial is a move made from a point that the sweep may never reach.
type trial struct {
	move    int
	base, x []float64
	scores  []float64 // nil while it is being scored
	taken   bool      // a guess, on which the later trials rest
}

// sweeper tries moves in order, as one thread would. Other threads work ahead
// on guesses at which moves will be taken, and work that rests on a wrong guess
// is dropped. No thread waits for another or hands it work: whichever is free
// settles what is finished and takes the next trial.
type sweeper struct {
	sync.Mutex
	run   *run
	moves []move
	at    point
	next  int      // the first move that is not settled
	ahead []*trial // from next on
}

// sweep tries the moves from p and returns the point reached. A move is
// skipped if the one before it, on the same parameter, was taken.
func (r *run) sweep(p point, moves []move) point {
	s := &sweeper{run: r, moves: moves, at: p}
	s.recall()
	var wg sync.WaitGroup
	for i := 1; i < min(r.settings.Threads, mostThreads, len(moves)); i++ {
		w := r.worker(i)
		wg.Go(func() { s.work(w) })
	}
	s.work(r.worker(0))
	wg.Wait()
	// An objective may share buffers between Near and its other methods, so a
	// point is kept now or not at all.
	for _, w := range r.workers {
		if w.last != nil {
			w.Objective.(Incremental).Keep()
			w.anchor, w.last = w.last, nil
		}
	}
	return s.at
}

// recall settles the moves that were tried before the search was stopped.
func (s *sweeper) recall() {
	for s.run.journal.behind() {
		t := s.take()
		if t == nil {
			return
		}
		t.scores = s.run.recall(t.x, nil)
		s.settle()
		s.ahead = nil
	}
}

func (s *sweeper) work(w *worker) {
	s.Lock()
	for t := s.take(); t != nil; t = s.take() {
		s.Unlock()
		scores := slices.Clone(w.near(t.base, t.x))
		s.Lock()
		t.scores = scores
		s.settle()
	}
	s.Unlock()
}

// after returns the move that follows move k.
func (s *sweeper) after(k int, taken bool) int {
	if taken && s.opposite(k) > k {
		return k + 2
	}
	return k + 1
}

// opposite returns the other move of the parameter of move k, or -1.
func (s *sweeper) opposite(k int) int {
	for _, j := range []int{k - 1, k + 1} {
		if j >= 0 && j < len(s.moves) && s.moves[j].index == s.moves[k].index {
			return j
		}
	}
	return -1
}

// learn uses the rise of move k to guess that of its opposite.
func (s *sweeper) learn(k int, rise float64) {
	if j := s.opposite(k); j >= 0 {
		s.moves[j].expected = s.moves[j].pair - rise
	}
}

// take returns the next trial to score, or nil if there is none. A thread that
// gets nil can leave: if a guess proves wrong, the thread that finds out goes on.
func (s *sweeper) take() *trial {
	k, base := s.next, s.at.x
	if n := len(s.ahead); n > 0 {
		last := s.ahead[n-1]
		k, base = s.after(last.move, last.taken), last.base
		if last.taken {
			base = last.x
		}
	}
	if k >= len(s.moves) || s.run.ctx.Err() != nil {
		return nil
	}
	m := s.moves[k]
	t := &trial{move: k, base: base, x: slices.Clone(base), taken: m.expected < m.slack}
	t.x[m.index] = m.value
	s.ahead = append(s.ahead, t)
	return t
}

// settle decides the finished trials at the head of the queue.
func (s *sweeper) settle() {
	for len(s.ahead) > 0 && s.ahead[0].scores != nil {
		t, m := s.ahead[0], &s.moves[s.ahead[0].move]
		score := s.run.record(call{x: t.x, scores: t.scores})
		m.tried, m.rise = true, score-s.at.score
		if m.taken = m.rise < m.slack; m.taken {
			s.at = point{t.x, t.scores, score}
		}
		s.learn(t.move, m.rise)
		s.next, s.ahead = s.after(t.move, m.taken), s.ahead[1:]
		if m.taken != t.taken {
			s.ahead = nil
		}
	}
	s.mend()
}

// mend guesses again at the trials that are not settled, with what is now
// known, and drops those after the first guess that changes.
func (s *sweeper) mend() {
	score := s.at.score
	for _, t := range s.ahead {
		m := &s.moves[t.move]
		if t.scores != nil {
			m.expected = wall(s.run.problem.Score(t.scores)) - score
			s.learn(t.move, m.expected)
		}
		if t.taken {
			score += m.expected
		}
	}
	for i, t := range s.ahead {
		if m := s.moves[t.move]; (m.expected < m.slack) != t.taken {
			t.taken, s.ahead = !t.taken, s.ahead[:i+1]
			return
		}
	}
}
