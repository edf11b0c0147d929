package search

import "slices"

// contest runs the starts of [Restarts] side by side.
type contest struct {
	*run
	origins *origins
	limit   budget
	most    int // starts
	closing int // the run's effort after which no start is begun

	goal     Problem // the run's, and with a Strained objective one more component
	places   []place
	entrants []*entrant  // all that have begun, but of those in valleys only the ones that gained
	winner   *entrant    // so far, of those that have ended
	passed   bool        // a start has been made from a point that was passed
	explored *entrant    // the last winner whose valleys were listed
	valleys  [][]float64 // the starts in those that are left to try
}

// place is where one start at a time can run.
type place struct {
	*worker
	*entrant // nil if it is free
}

// entrant is one start.
type entrant struct {
	*lane
	slide
	origin Origin
	score  float64 // at its end
}

func newContest(r *run, from *origins, limit budget, most int) *contest {
	effort := r.settings.effort()
	c := &contest{run: r, origins: from, limit: limit, most: most, closing: r.effort() + effort*restartEffort, goal: r.problem}
	for i := range min(effort*sideBySide, mostThreads, most) {
		c.places = append(c.places, place{worker: r.worker(i)})
		if s, ok := r.worker(0).Objective.(Strained); ok {
			if o := s.WithStrain(); o != nil {
				c.places[i].worker = &worker{Objective: o}
				c.goal.Components = append(slices.Clip(r.problem.Components), Component{Name: "strain", Kind: Penalty})
			}
		}
	}
	if c.steered() && r.unrepaired != nil {
		from.centre = r.unrepaired
	}
	return c
}

func (c *contest) steered() bool { return len(c.goal.Components) > len(c.problem.Components) }

// hold runs starts until no more are wanted.
func (c *contest) hold() {
	for {
		_, over := c.spent(c.limit)
		over = over || c.effort() >= c.closing+c.settings.effort()*overtime
		for i, p := range c.places {
			if p.entrant != nil && (over || p.ended || c.cannotWin(p.standings)) {
				c.retire(p.entrant)
				c.places[i].entrant = nil
			}
		}
		var lanes []*lane
		for i := range c.places {
			p := &c.places[i]
			if p.entrant == nil && !over {
				p.entrant = c.next(p.worker)
			}
			if p.entrant != nil {
				lanes = append(lanes, p.lane)
			}
		}
		if lanes == nil {
			return
		}
		c.turn(lanes)
	}
}

// next begins another start, or returns nil. Random and released ones take turns. When
// there have been enough, and they have shown several minima, the winner's valleys are tried.
func (c *contest) next(w *worker) *entrant {
	var e *entrant
	switch n, more := len(c.entrants), c.wantsMore(); {
	case n == 0:
		e = c.enter(w, departing(c.origins.start.x, Given), c.curvature)
	case more && n%2 == 0 && c.winner != nil:
		e = c.enter(w, c.origins.released(c.winner.at), nil)
	case more:
		e = c.enter(w, c.origins.random, nil)
	case c.passedBetter():
		e, c.passed = c.enter(w, departing(c.best.x, Passed), nil), true
	default:
		return c.inValley(w)
	}
	c.entrants = append(c.entrants, e)
	return e
}

// passedBetter reports, once all starts have ended, whether one tried a point that is lower than the winner's. That is followed up once.
func (c *contest) passedBetter() bool {
	running := slices.ContainsFunc(c.places, func(p place) bool { return p.entrant != nil })
	return !running && !c.passed && len(c.entrants) < c.most && c.winner != nil && !c.problem.agree(c.winner.score, c.best.score)
}

func (c *contest) inValley(w *worker) *entrant {
	if best := c.winner; best != nil && c.others() > 0 && (c.explored == nil || !c.problem.agree(c.explored.score, best.score)) {
		c.explored, c.valleys = best, c.run.valleys(best.at.x, best.score, best.learnt)
	}
	if len(c.valleys) == 0 {
		return nil
	}
	x := c.valleys[0]
	c.valleys = c.valleys[1:]
	return c.enter(w, departing(x, Valley), nil)
}

// wantsMore supposes that the starts that are running will agree. A released one counts half, as it begins mostly at the best point.
func (c *contest) wantsMore() bool {
	lead := float64(len(c.entrants) - 2*c.others())
	for _, e := range c.entrants {
		if e.origin == Released {
			lead -= 0.5
		}
	}
	return lead < float64(c.settings.effort()*agreeingStarts) && len(c.entrants) < c.most && c.effort() < c.closing
}

// others counts the starts that ended elsewhere than the winner.
func (c *contest) others() (count int) {
	for _, e := range c.entrants {
		if e.ended && (c.winner == nil || !c.problem.agree(e.score, c.winner.score)) {
			count++
		}
	}
	return count
}

func (c *contest) enter(w *worker, from departure, curvature *Curvature) *entrant {
	e, calls := &entrant{slide: slide{learnt: curvature}}, c.limit.end-c.calls()
	e.lane = c.newLane(c.goal, w, func(r *run) {
		limit := r.allow(calls)
		x, origin := from(r)
		if e.origin, e.at = origin, r.evaluate(x); e.at.score == inf {
			return
		}
		if c.steered() {
			e.steer(r, limit)
		} else {
			e.at = r.repair(e.at, r.share(limit, repairShare))
		}
		e.approach(r, limit)
	})
	return e
}

// retire ends a start. Its score has the constraints as tight as they had become, which approach sets even as it unwinds.
func (c *contest) retire(e *entrant) {
	e.stop()
	if e.score = inf; e.at.score < inf {
		violation, rest := c.problem.parts(e.at.scores)
		e.score = rest + e.softness*violation
	}
	if e.score == inf || c.winner != nil && e.score >= c.winner.score {
		return
	}
	if e.origin == Valley {
		if c.problem.agree(c.winner.score, e.score) {
			return
		}
		c.entrants = append(c.entrants, e)
	}
	c.winner = e
}

// cannotWin reports whether a start would not beat the best score, even if it kept up its pace for a long time.
// The pace is taken over two turns if it has joined the winner, and otherwise over as long as a descent waits for a gain.
func (c *contest) cannotWin(standings []float64) bool {
	n, best := len(standings), c.best.score
	now, turns := standings[n-1], (leastPatience+len(c.free)/2)*gradientCost/turnEffort
	if c.winner != nil {
		best = min(best, c.winner.score)
	}
	if c.problem.agree(now, best) {
		if c.winner == nil || !c.problem.agree(c.winner.score, now) {
			return false
		}
		best, turns = best-agreement*c.problem.size(best), 2
	}
	if n <= turns {
		return false
	}
	// A rise counts as pace too: a start that tighter constraints have thrown back has yet to show where it leads.
	recent := standings[n-1-turns:]
	return now-chase*(slices.Max(recent)-slices.Min(recent)) > best
}

func (c *contest) starts() (starts []Start) {
	for _, e := range c.entrants {
		starts = append(starts, Start{Origin: e.origin, Score: e.score})
	}
	return starts
}
