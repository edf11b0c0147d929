package search

import (
	"testing"
	"testing/synctest"
	"time"
)

// slow takes a millisecond a score, on the clock of the test.
type slow struct{ Objective }

func (s slow) Scores(x []float64) []float64 {
	time.Sleep(time.Millisecond)
	return s.Objective.Scores(x)
}

// The clock is simulated, so this measures how often the guesses are right and
// not the machine.
func TestSecondThreadSavesAThird(t *testing.T) {
	plain := problemOf(box(-5, 5, repeat(-1, 40)...), rosenbrock)
	p := plain
	p.New = func() Objective { return slow{plain.New()} }
	for _, stage := range []Stage{Anneal{MaxEvaluations: 4000}, Hooke{MaxEvaluations: 4000}} {
		synctest.Test(t, func(t *testing.T) {
			took := func(threads int) float64 {
				start := time.Now()
				minimize(t, p, Settings{Stages: []Stage{stage}, Threads: threads})
				return time.Since(start).Seconds()
			}
			if speedup := took(1) / took(2); speedup < 1.5 {
				t.Errorf("%s is %.2f times as fast on two threads", stage.Method(), speedup)
			}
		})
	}
}
