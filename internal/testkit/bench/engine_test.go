package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"shoal/dsl"
	"shoal/internal/testkit/repo"
)

func TestEveryWayOfRunningAgrees(t *testing.T) {
	for _, name := range realModels {
		t.Run(name, func(t *testing.T) {
			c := compile(t, repo.Real(t, name))
			checkMoves(t, c)
			if name == "noba-capelin" { // its estimates lie against the cap on predation, a kink that differences would cross
				c = compileWith(t, repo.Real(t, name), dsl.Options{Params: repo.Real(t, name+"/params.alt")})
			}
			checkSlopes(t, c)
		})
	}
}

func checkMoves(t *testing.T, c compiled) {
	t.Helper()
	rng, e, x := rand.New(rand.NewPCG(1, 1)), c.NewEvaluator(), slices.Clone(c.x)
	e.Near(x)
	for range 12 {
		i := rng.IntN(len(x))
		old := x[i]
		x[i] *= 1 + 1e-3*rng.NormFloat64()
		if got := slices.Clone(e.Near(x)); !slices.Equal(got, e.Eval(x)) {
			t.Fatalf("after a move of parameter %d, Near gives %v and Eval %v", i, got, e.Eval(x))
		}
		if rng.IntN(2) == 0 {
			e.Keep()
		} else {
			x[i] = old
		}
	}
}

// checkSlopes compares each component's slope in a random direction with a central difference.
func checkSlopes(t *testing.T, c compiled) {
	t.Helper()
	rng, e := rand.New(rand.NewPCG(2, 1)), c.NewEvaluator()
	ahead, behind := slices.Clone(c.x), slices.Clone(c.x)
	for i, x := range c.x {
		h := 1e-8 * x * rng.NormFloat64()
		ahead[i], behind[i] = x+h, x-h
	}
	scores, high, low := slices.Clone(e.Eval(c.x)), slices.Clone(e.Eval(ahead)), slices.Clone(e.Eval(behind))
	grad := make([]float64, len(c.x))
	for k, score := range scores {
		if got := e.Gradient(c.x, func(_, seeds []float64) { seeds[k] = 1 }, grad); !slices.Equal(got, scores) {
			t.Fatalf("Gradient gives scores %v, and Eval %v", got, scores)
		}
		change := 0.0
		for i, slope := range grad {
			change += slope * (ahead[i] - behind[i])
		}
		if want := high[k] - low[k]; !(math.Abs(change-want) <= 1e-5*math.Abs(want)+1e-12*math.Abs(score)) {
			t.Errorf("component %d changes by %g, but its gradient gives %g", k, want, change)
		}
	}
}
