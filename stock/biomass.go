package stock

import (
	"shoal/growth"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// onCurve is biomass told by its distance from a length-weight curve:
//
//	B = N·w(l) + excess
//
// Deaths, ageing and growth along that curve all leave fish that are on it there. So most fish of most
// models have no excess, and their biomass costs nothing until somebody asks for it.
type onCurve struct {
	curve graph.Value // a row
	// excess has rows for the oldest ages only, down to the youngest that may have any.
	excess graph.Value
	// numbers and biomass are those that this describes. It says nothing of a population that has since been given others.
	numbers, biomass graph.Value
}

// told reports whether the population's biomass is told by a curve.
func (p Population) told() bool {
	return p.curve.Valid() && p.numbers == p.Numbers && p.biomass == p.Biomass
}

// on returns the population with its biomass set from a curve and an excess.
func (p Population) on(curve, excess graph.Value) Population {
	rows, cols := p.Numbers.Rows(), p.Numbers.Cols()
	if excess.IsZero() {
		excess = p.Numbers.Graph().Zeros(1, cols)
	}
	p.Biomass = p.Numbers.Mul(curve).Add(withYounger(excess, rows))
	p.onCurve = onCurve{curve.Broadcast(1, cols), excess, p.Numbers, p.Biomass}
	return p
}

// weighing returns the fish at a weight, which may go by age and length.
func (p Population) weighing(weight graph.Value) Population {
	if weight.Rows() > 1 {
		p.Biomass = p.Numbers.Mul(weight)
		return p
	}
	return p.on(weight, weight.Graph().Scalar(0))
}

// beyond is the excess over a curve.
func (p Population) beyond(curve graph.Value) graph.Value {
	switch {
	case !p.told():
		return p.Biomass.Sub(p.Numbers.Mul(curve))
	case p.curve == curve:
		return p.excess
	}
	return withYounger(p.excess, p.Numbers.Rows()).Add(p.Numbers.Mul(p.curve.Sub(curve)))
}

// moved is Map for an operation that keeps each fish at its length, given one curve on the grid that they leave and on the one that they reach.
// Either may be missing.
func (p Population) moved(f func(graph.Value) graph.Value, from, to graph.Value) Population {
	q := p.Map(f)
	if !from.Valid() || !to.Valid() {
		return q
	}
	return q.on(to, f(withYounger(p.beyond(from), p.Numbers.Rows())))
}

// knownCurve is the curve that tells the population's biomass. It may be missing.
func (p Population) knownCurve() graph.Value {
	if !p.told() {
		return graph.Value{}
	}
	return p.curve
}

// grown returns the numbers and biomass after growth, without the tags.
func (p Population) grown(u growth.Update) Population {
	curve := u.Curve()
	if !curve.Valid() || curve.Rows() > 1 {
		numbers, biomass := u.Apply(p.Numbers, p.Biomass)
		return Population{Numbers: numbers, Biomass: biomass}
	}
	curve = curve.Broadcast(1, p.Numbers.Cols())
	numbers, excess := u.Along(p.Numbers, p.beyond(curve))
	return Population{Numbers: numbers}.on(curve, excess)
}

// growsAlongCurve reports whether a curve is the better way to tell the stock's biomass.
func (s *Stock) growsAlongCurve(here frame.Here) bool {
	return s.Growth != nil && s.Growth.HasCurve(here)
}

// sharedCurve returns the curve that is to tell the biomass of fish which enter a stock, on their grid and on the stock's. It may be missing.
func (sea *Sea) sharedCurve(here frame.Here, s *Stock, fish Population, rebin *growth.Rebin) (from, to graph.Value) {
	switch home := sea.Of(s, here.Area); {
	case !rebin.Slides():
	case home.told():
		return rebin.Back(home.curve), home.curve
	case fish.told() && s.growsAlongCurve(here):
		return fish.curve, rebin.Apply(fish.curve)
	}
	return from, to
}

// withYounger puts rows of zeros before the oldest ages.
func withYounger(oldest graph.Value, rows int) graph.Value {
	return oldest.Place(rows, oldest.Cols(), rows-oldest.Rows(), 0)
}
