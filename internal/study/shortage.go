package study

import (
	"shoal/ecosystem"
	"shoal/fleet"
	"shoal/internal/engine/graph"
	"shoal/likelihood"
)

// Shortage is understocking: the biomass of a prey that some predators asked for and did not get, because of the cap or their highest F.
type Shortage struct {
	Prey      *fleet.Prey
	Predators []*fleet.Predator
	Missing   []graph.Value // kg, by step
}

// Shortages lays out one for each prey and fleet. The stocks that eat a prey share one, as do a fleet and its dead discards.
func Shortages(sim *ecosystem.Simulation) []*Shortage {
	var all []*Shortage
	web := &sim.Model.Web
	for _, prey := range web.Prey {
		hunted := &Shortage{Prey: prey}
		for _, p := range web.Predators {
			switch {
			case p.Link(prey) == nil:
			case p.Stock != nil:
				hunted.Predators = append(hunted.Predators, p)
			case p.Lands():
				all = append(all, &Shortage{Prey: prey, Predators: web.Killers([]*fleet.Predator{p})})
			}
		}
		if hunted.Predators != nil {
			all = append(all, hunted)
		}
	}
	for _, s := range all {
		for i := range sim.Steps {
			s.Missing = append(s.Missing, s.in(&sim.Steps[i]))
		}
	}
	return all
}

func (s *Shortage) in(m *likelihood.Moment) graph.Value {
	const rounding = 1e-12 // of the prey's biomass
	const trace = 1e-6     // of what the predator took, such as a fit that ends against the cap leaves
	m.Doing("check", s.Prey.Name)
	total := m.Graph.Scalar(0)
	for _, feeding := range m.Feeding {
		for _, p := range s.Predators {
			bites := feeding.Bites(p, s.Prey)
			if bites == nil {
				continue
			}
			taken := m.Graph.Scalar(0)
			for _, link := range p.Diet {
				taken = taken.Add(feeding.Consumption(m.Here, p, link.Prey).Sum())
			}
			for _, b := range bites {
				denied, least := b.Denied().Sum(), b.Fish.Biomass.ColSums().Sum().Times(rounding).Max(taken.Times(trace))
				total = total.Add(denied.Mul(least.Less(denied)))
			}
			beyond := feeding.BeyondMaxF(m.Here, p, s.Prey)
			total = total.Add(beyond.Mul(taken.Times(trace).Less(beyond)))
		}
	}
	return total
}
