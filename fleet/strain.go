package fleet

import (
	"shoal/formula"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Strain says how near a step's predation comes to the cap on a stock. It is Σ ln(1 + h⁴) over the substeps, where h is
// the share of its group that is asked for, as the mean over the biomass that is asked for. Unlike the excess it is smooth,
// has a slope before the cap is reached, and is of one size in every year.
func (f Feeding) Strain(here frame.Here, prey *Prey) graph.Value {
	total := here.Graph.Scalar(0)
	for _, c := range f {
		if s := c.Supplies[prey]; s != nil && prey.Stock != nil && !s.Asked.IsZero() {
			h := share(formula.Square(s.Asked), s.Fish.Biomass).Sum().Ratio(share(s.Asked, s.Fish.Biomass).Sum())
			total = total.Add(formula.Square(formula.Square(h)).Plus(1).Log())
		}
	}
	return total
}
