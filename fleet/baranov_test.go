package fleet_test

import (
	"fmt"
	"math"
	"testing"

	"shoal/ecosystem"
	"shoal/internal/testkit/modeltest"
)

// pond is 1000 fish of 2 kg in each of two length groups, for one year.
const pond = `time { years = 2000..2001 }
stock fish { lengths = 10..30 by 10  weight = 2  mortality = 0.3  initial { number = 2000  length = 1 } }
`

func took(run modeltest.Run, name string) float64 {
	m := run.Steps[0]
	for _, p := range run.Web.Predators {
		if p.Name == name {
			return run.Sum(m.Feeding[0].Consumption(m.Here, p, run.Web.Prey[0]))
		}
	}
	return math.NaN()
}

func simulate(t *testing.T, fleets string) modeltest.Run {
	t.Helper()
	return modeltest.Simulate(t, modeltest.Load(t, pond+fleets).Model)
}

func baranov(f, z float64) float64 { return f / z * -math.Expm1(-z) }

func TestInstantaneousFleetsCompeteWithEachOtherAndWithM(t *testing.T) {
	run := simulate(t, `
fleet a { f = 0.5  catches fish { suitability = length > 20  weight = 3 } }
fleet b { f = 0.2  catches fish { suitability = 1 } }
fleet pulse { effort = 0.1  catches fish { suitability = 1 } }`)
	modeltest.Near(t, "a", took(run, "a"), 3*900*baranov(0.5, 1), 1e-12)
	modeltest.Near(t, "b", took(run, "b"), 2*900*(baranov(0.2, 1)+baranov(0.2, 0.5)), 1e-12)
	modeltest.Near(t, "pulse", took(run, "pulse"), 400, 1e-12)
	modeltest.Near(t, "survivors", run.Sum(run.Steps[1].Start[0][0].Numbers), 900*(math.Exp(-1)+math.Exp(-0.5)), 1e-12)
	sel := ecosystem.Selection{Stocks: run.Model.Stocks, Areas: []int{0}}
	modeltest.Near(t, "the F of b", run.Sum(sel.Mortality(run.History, run.Web.Predators[1:2], 2000)), 0.2, 1e-12)
}

func TestLandingsAreMetBySolvingForF(t *testing.T) {
	for _, f := range [][2]float64{{0.01, 0.02}, {0.5, 1}, {4.9, 0.1}, {3, 4}} {
		z := 0.3 + f[0] + f[1]
		a, b := 2000*baranov(f[0], z), 2000*(baranov(f[1], z)+baranov(f[1], 0.3+f[1]))
		run := simulate(t, fmt.Sprintf(`
fleet a { landings = %v  instantaneous = true  catches fish { suitability = length > 20 } }
fleet b { landings = %v  instantaneous = true  catches fish { suitability = 1 } }`, a, b))
		modeltest.Near(t, "a", took(run, "a"), a, 1e-9)
		modeltest.Near(t, "b", took(run, "b"), b, 1e-9)
		modeltest.Near(t, "survivors", run.Sum(run.Steps[1].Start[0][0].Numbers), 1000*(math.Exp(-z)+math.Exp(-0.3-f[1])), 1e-8)
	}
}

func TestWhatTheHighestFCannotTakeIsAShortfall(t *testing.T) {
	run := simulate(t, `
fleet a { landings = 1e5  instantaneous = true  max_f = 2  catches fish { suitability = 1 } }
fleet b { landings = `+fmt.Sprint(4000*baranov(0.7, 3))+`  instantaneous = true  catches fish { suitability = 1 } }`)
	most, m := 4000*baranov(2, 3), run.Steps[0]
	modeltest.Near(t, "a", took(run, "a"), most, 1e-9)
	modeltest.Near(t, "shortfall", run.Sum(m.Feeding[0].Shortfall(m.Here, run.Web.Predators[0])), 1e5-most, 1e-9)
}

func TestDiscardsDieInPart(t *testing.T) {
	const gear = "catches fish { suitability = 1  min_size = 20  discard_mortality = 0.4 } }"
	landed := 2000 * baranov(0.5, 0.8)
	for _, amount := range []string{"f = 0.5", fmt.Sprint("instantaneous = true  landings = ", landed)} {
		run := simulate(t, "fleet a { "+amount+"  "+gear)
		modeltest.Near(t, "landings", took(run, "a"), landed, 1e-9)
		modeltest.Near(t, "discards", took(run, "a.discards"), 2000*baranov(0.5, 0.5), 1e-9)
		modeltest.Near(t, "dead discards", took(run, "a.dead_discards"), 2000*baranov(0.2, 0.5), 1e-9)
	}
	run := simulate(t, "fleet a { landings = 500  "+gear)
	modeltest.Near(t, "discards of a pulse", took(run, "a.discards"), 500, 1e-12)
	modeltest.Near(t, "survivors", run.Sum(run.Steps[1].Start[0][0].Numbers), (2000-250-100)*math.Exp(-0.3), 1e-12)
}

func TestDiscardsAreFittedWithAnExactGradient(t *testing.T) {
	p := modeltest.Load(t, pond+`
param kept = 0.6 in 0..1
param dies = 0.4 in 0..1
param landed = 700 in 1..2000
fleet a { landings = landed  instantaneous = true  catches fish { suitability = length / 25  retention = kept  discard_mortality = dies } }
likelihood thrown catch_weight { fleets = a.discards  epsilon = 1e-9  data = "thrown.csv" }
likelihood dead catch_weight { fleets = a.dead_discards  data = "thrown.csv" }
-- thrown.csv --
year,biomass
2000,100
`)
	run := modeltest.Simulate(t, p.Model)
	evaluator, x, gradient := run.Compile().NewEvaluator(), p.Model.Values(run.Free), make([]float64, 3)
	modeltest.Near(t, "score", evaluator.Eval(x)[0], math.Pow(math.Log(700*0.4/0.6/100), 2), 1e-9)
	evaluator.Gradient(x, func(_, seeds []float64) { seeds[1] = 1 }, gradient)
	for i, at := range x {
		x[i] = at * (1 + 1e-6)
		above := evaluator.Eval(x)[1]
		x[i] = at * (1 - 1e-6)
		modeltest.Near(t, p.Model.Parameters[i].Name, gradient[i], (above-evaluator.Eval(x)[1])/(2e-6*at), 1e-6)
		x[i] = at
	}
}

// Random effects need three. The second fleet asks for more than its highest F gives, and that F depends on its suitability.
func TestSolvedCatchesHaveThreeDerivatives(t *testing.T) {
	run := modeltest.Simulate(t, modeltest.Load(t, `time { years = 2000..2001 }
param x = 1.3 in 0.1..5
stock fish { ages = 1..2  weight = 2  mortality = 0.3  initial { number = 1000 } }
fleet a { landings = 600 * x^2  instantaneous = true  catches fish { suitability = age / 2 } }
fleet b { landings = 1e5  instantaneous = true  max_f = 0.5  catches fish { suitability = x + age } }`).Model)
	g, y := run.Env.Graph, run.Steps[1].Start[0][0].Numbers.Sum()
	for order := 1; order <= 3; order++ {
		const x, h = 1.3, 1e-5
		e := g.Compile(y).NewEvaluator()
		above := e.Eval([]float64{x + h})[0]
		want := (above - e.Eval([]float64{x - h})[0]) / (2 * h)
		y = y.Derivatives(g.Input(0))[0]
		modeltest.Near(t, fmt.Sprint("derivative ", order), run.Sum(y), want, 1e-7)
	}
}
