package fleet

import (
	"slices"

	"shoal/formula"
	"shoal/internal/engine/graph"
)

// HighestF is the most that a fleet's MaxF may be.
const HighestF = 20.0

// compete works out the catches of the instantaneous fleets and predators, from the fish that the others left:
//
//	C = N · F/Z · (1 − e^−Z)      Z = M + Σ F over them all, and over dead discards
func (s *substep) compete(meals []*Meal) {
	meals = slices.DeleteFunc(slices.Clone(meals), func(m *Meal) bool { return !m.Instantaneous })
	if len(meals) == 0 {
		return
	}
	s.Doing("fishing", meals[0].Name)
	s.solve(meals)
	for _, prey := range s.Prey {
		if fishing := s.mortality(meals, prey); fishing.Valid() {
			supply := s.Supplies[prey]
			supply.fishing, supply.z = fishing, s.totalMortality(supply, fishing)
			supply.exposure = supply.exposedShare()
		}
	}
}

// mortality is the F of some meals on a prey. It is missing if none of them takes that prey.
func (s *substep) mortality(meals []*Meal, prey *Prey) graph.Value {
	var total graph.Value
	for _, m := range meals {
		if b := m.Bite(prey); b != nil && b.competes() && !m.samples() {
			if !total.Valid() {
				total = s.Graph.Zeros(1, prey.Lengths.Len())
			}
			total = total.Add(b.demand())
		}
	}
	return total
}

// totalMortality is the Z of a prey in the substep.
func (s *substep) totalMortality(supply *Supply, fishing graph.Value) graph.Value {
	if supply.Stock == nil {
		return fishing
	}
	natural := formula.Positive(supply.Cells(s.Env).Eval(supply.Stock.Mortality))
	return fishing.Add(natural.Times(s.Step.Dt / float64(s.Step.Substeps)))
}

// leastZ keeps (1 − e^−Z)/Z a number.
const leastZ = 1e-12

// exposedShare is the share of a prey that is caught for each unit of F: (1 − e^−Z)/Z of what is left.
func (s *Supply) exposedShare() graph.Value {
	z := s.z.Max(s.z.Graph().Scalar(leastZ))
	return formula.Complement(s.Taken).Mul(z.Neg().Expm1().Neg().Div(z))
}

// solved reports whether the meal's F is found from its amount.
func (m *Meal) solved() bool { return m.Instantaneous && m.amount.Valid() }

// taken is what a meal took, in the units of its amount.
func (m *Meal) taken() graph.Value {
	total := m.amount.Graph().Scalar(0)
	for _, b := range m.Bites {
		total = total.Add(share(b.asks(), m.units(b)).Sum())
	}
	return total
}
