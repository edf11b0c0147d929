package stock_test

import (
	"fmt"
	"math"
	"testing"

	"shoal/internal/testkit/modeltest"
)

// The fish are followed here cell by cell, with the chances of the model's jumps: each gains what the curve gains.
func TestEachFishGainsWhatTheCurveGains(t *testing.T) {
	for _, c := range []struct {
		increment         string
		initial, recruits float64
	}{
		{"rate", 1e-5, 1e-5},
		{"rate", 2e-5, 1e-5},
		{"rate", 1e-5, 3e-5},
		{"rate / (1 + age) * (1 - length / 80)", 2e-5, 1e-5},
		{"rate / (1 + age)", 1e-5, 3e-5},
		{"rate * if(age == 0, 1, 0.5)", 2e-5, 1e-5},
	} {
		run := modeltest.Simulate(t, modeltest.Load(t, fmt.Sprintf(`gadget_quirks = [carried_weight]
			time { years = 2000..2008 }
			param rate = 9 in 1..20
			stock fish {
			  ages = 0..5  lengths = 0..55 by 5  weight = 1e-5 * length^3  mortality = 0.1 * (1 + age)
			  initial { number = 100  length = normal(20, 5)  weight = %g * length^3 }
			  recruitment { number = 1000  lengths = 5..25 by 5  length = normal(12, 3)  weight = %g * length^3 }
			  growth { increment = %s  spread = gamma(cv: 0.4, max_jump: 4) }
			}`, c.initial, c.recruits, c.increment)).Model)
		const ages, groups = 6, 11
		cube := func(group int) float64 { return math.Pow(5*float64(group)+2.5, 3) }
		numbers, biomass := run.Values(run.Steps[0].Start[0][0].Numbers), run.Values(run.Steps[0].Start[0][0].Biomass)
		for _, m := range run.Steps[:len(run.Steps)-1] {
			nextNumbers, nextBiomass := make([]float64, ages*groups), make([]float64, ages*groups)
			for _, g := range m.Growth {
				for i, chance := range run.Values(g.Jumps) {
					from, to := i%groups, min(i%groups+i/groups, groups-1)
					for age := g.Ages.Min; age <= g.Ages.Max; age++ {
						share, cell, next := chance*math.Exp(-0.1*float64(1+age)), age*groups+from, min(age+1, ages-1)*groups+to
						nextNumbers[next] += share * numbers[cell]
						nextBiomass[next] += share * (biomass[cell] + numbers[cell]*1e-5*(cube(to)-cube(from)))
					}
				}
			}
			for i, n := range run.Values(m.Cohorts[len(m.Cohorts)-1].Laid) {
				nextNumbers[groups+1+i] += n
				nextBiomass[groups+1+i] += n * c.recruits * cube(1+i)
			}
			numbers, biomass = nextNumbers, nextBiomass
			fish := run.Steps[m.Step.Index+1].Start[0][0]
			gotNumbers, gotBiomass := run.Values(fish.Numbers), run.Values(fish.Biomass)
			for cell := range numbers {
				name := fmt.Sprint(c, " after ", m.Step, ", cell ", cell)
				modeltest.Within(t, name+": number", gotNumbers[cell], numbers[cell], 1e-11)
				modeltest.Within(t, name+": biomass", gotBiomass[cell], biomass[cell], 1e-11)
			}
		}
	}
}
