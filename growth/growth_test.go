package growth

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"shoal/internal/engine/graph"
)

func TestAgesGrowTogetherAsTheyDoApart(t *testing.T) {
	const ages, groups = 3, 10
	g, rng := graph.New(), rand.New(rand.NewPCG(1, 1))
	random := func(rows int) graph.Value {
		cells := make([]float64, rows*groups)
		for i := range cells {
			cells[i] = 1 + rng.Float64()
		}
		return g.Const(rows, groups, cells)
	}
	for name, weigh := range map[string]func(*Update){
		"curve":      func(u *Update) { u.curve = random(1) },
		"gains":      func(u *Update) { u.gains = random(u.Jumps.Rows()) },
		"new weight": func(u *Update) { u.newWeight = random(1) },
	} {
		numbers, biomass, updates := random(ages), random(ages).Times(10), make([]Update, ages)
		for age := range updates {
			updates[age] = Update{Increment: random(1), Jumps: random(2 + age)}
			weigh(&updates[age])
		}
		allNumbers, allBiomass := ByAge(updates).Apply(numbers, biomass)
		for age, u := range updates {
			row := func(x graph.Value) graph.Value { return x.Slice(age, age+1, 0, groups) }
			got, _ := g.Stack(row(allNumbers), row(allBiomass)).Constant()
			want, _ := g.Stack(u.Apply(row(numbers), row(biomass))).Constant()
			if !floats.EqualApprox(got, want, 1e-13) {
				t.Errorf("%s, age %d: got %g, want %g", name, age, got, want)
			}
		}
	}
}
