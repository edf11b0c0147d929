package fleet_test

import (
	"math"
	"testing"

	"shoal/internal/testkit/modeltest"
)

func TestEachAppetiteTakesWhatItsEquationSays(t *testing.T) {
	run := simulate(t, `
fleet weighed { landings = 300  catches fish { suitability = length } }
fleet counted { numbers = 50  catches fish { suitability = length > 20 } }
fleet timed { effort = 2  catches fish { suitability = length / 25  catchability = 0.05 } }
fleet ruled { effort = 1  quota { rate = biomass / 40000 }  catches fish { suitability = 1 } }
fleet survey { catches fish { suitability = 1 } }`)
	for name, want := range map[string]float64{"weighed": 300, "counted": 100, "timed": 0.1 * (0.6 + 1) * 2000, "ruled": 400} {
		modeltest.Near(t, name, took(run, name), want, 1e-12)
	}
	modeltest.Near(t, "left", run.Sum(run.Steps[0].End[0][0].Biomass), (4000-300-100-320-400)*math.Exp(-0.3), 1e-12)
}

func TestTheCapCutsAllDemandsAlike(t *testing.T) {
	run := simulate(t, `max_ratio = 0.5
fleet a { landings = 1000  catches fish { suitability = 1 } }
fleet b { landings = 3000  catches fish { suitability = 1 } }`)
	m := run.Steps[0]
	modeltest.Near(t, "a", took(run, "a"), 500, 1e-12)
	modeltest.Near(t, "b", took(run, "b"), 1500, 1e-12)
	modeltest.Near(t, "the shortfall of b", run.Sum(m.Feeding[0].Shortfall(m.Here, run.Web.Predators[1])), 1500, 1e-12)
	modeltest.Near(t, "the excess", run.Sum(m.Feeding[0].Excess(m.Here, run.Web.Prey[0])), 2000, 1e-12)
}

// Only one length group is suitable, and it holds 2,000 kg.
func TestStrainFollowsTheShareAskedFor(t *testing.T) {
	for landings, share := range map[string]float64{"1000": 0.5, "6000": 3} {
		run := simulate(t, `fleet a { landings = `+landings+`  catches fish { suitability = length > 20 } }`)
		m := run.Steps[0]
		modeltest.Near(t, "the strain of "+landings, run.Sum(m.Feeding[0].Strain(m.Here, run.Web.Prey[0])), math.Log1p(math.Pow(share, 4)), 1e-12)
	}
}

func TestAPredatorHasATypeIIResponse(t *testing.T) {
	run := simulate(t, `food krill { amount = 2000 }
stock seal { lengths = 100..200  weight = 50  initial { number = 10 }
  feeding { max_consumption = 3  half_feeding = 250  eats fish, krill { suitability = 1 } } }`)
	const level, share = 6000.0 / (6000 + 250*12), 4000.0 / 6000
	modeltest.Near(t, "eaten", took(run, "seal"), level*3*12*10*share, 1e-12)
}

func TestAnAnnualQuotaIsHeldThroughTheYear(t *testing.T) {
	run := modeltest.Simulate(t, modeltest.Load(t, `time { years = 2000..2000  steps = 2 }
stock fish { lengths = 10..20  weight = 1  initial { number = 1000 } }
fleet a { effort = 1  quota { rate = biomass / 2000  annual = true }  catches fish { suitability = 1 } }`).Model)
	modeltest.Near(t, "left", run.Sum(run.Steps[1].End[0][0].Biomass), 1000*0.75*0.75, 1e-12)
}
