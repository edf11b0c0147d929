package study

import (
	"slices"
	"sync"

	"shoal/ecosystem"
	"shoal/internal/engine/graph"
	"shoal/likelihood"
	"shoal/search"
)

// strainedProgram compiles, when it is first asked, the scores and then the strain of all predation.
// That is nil for a model that understocking can't stop.
func strainedProgram(sim *ecosystem.Simulation) func() *graph.Program {
	return sync.OnceValue(func() *graph.Program {
		if !slices.ContainsFunc(sim.Model.Components, func(c *likelihood.Component) bool { return c.Term.Role() == likelihood.Constraint }) {
			return nil
		}
		g := sim.Env.Graph
		strain := g.Scalar(0)
		for i, m := range sim.Steps {
			g.At(graph.Scope{Step: i, Process: "predation"})
			for _, feeding := range m.Feeding {
				for _, prey := range sim.Web.Prey {
					strain = strain.Add(feeding.Strain(m.Here, prey))
				}
			}
		}
		if strain.IsZero() {
			return nil
		}
		return scoresAnd(sim, strain)
	})
}

// strainable is an objective that is search.Strained.
type strainable struct {
	objective
	strained func() *graph.Program
}

func (o strainable) WithStrain() search.Objective {
	if p := o.strained(); p != nil {
		return objective{p.NewEvaluator()}
	}
	return nil
}
