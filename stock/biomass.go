package stock

import (
	"shoal/growth"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// weightCurve gives the biomass of a population by its distance from a length-weight curve:
//
//	B = N·w(l) + excess
//
// Deaths, ageing and growth along that curve all leave fish that are on it there. So most fish of most
// models have no excess, and their biomass costs nothing until somebody asks for it.
type weightCurve struct {
	curve graph.Value // a row
	// excess has rows for the oldest ages only, down to the youngest that may have any.
	excess graph.Value
	// numbers and biomass are those that this describes. It says nothing of a population that has since been given others.
	numbers, biomass graph.Value
}

// hasCurve reports whether the population's weightCurve holds.
func (p Population) hasCurve() bool {
	return p.curve.Valid() && p.numbers == p.Numbers && p.biomass == p.Biomass
}

// follows reports whether the population has this curve.
func (p Population) follows(curve graph.Value) bool { return p.hasCurve() && p.curve == curve }

// withCurve returns the population with its biomass set from a curve and an excess.
func (p Population) withCurve(curve, excess graph.Value) Population {
	rows, cols := p.Numbers.Rows(), p.Numbers.Cols()
	if p.Biomass = p.Numbers.Mul(curve); excess.IsZero() {
		excess = p.Numbers.Graph().Zeros(1, cols)
	} else {
		p.Biomass = p.Biomass.Add(withYounger(excess, rows))
	}
	p.weightCurve = weightCurve{curve.Broadcast(1, cols), excess, p.Numbers, p.Biomass}
	return p
}

// weighing returns the fish at a weight, which may go by age and length.
func (p Population) weighing(weight graph.Value) Population {
	if weight.Rows() > 1 {
		p.Biomass = p.Numbers.Mul(weight)
		return p
	}
	return p.withCurve(weight, weight.Graph().Scalar(0))
}

// placed puts the fish at some row and column of a matrix of zeros. Their curve, if they have one, becomes
// the given one, which must be the same for the lengths that they have.
func (p Population) placed(rows, cols, r0, c0 int, curve graph.Value) Population {
	place := func(x graph.Value) graph.Value { return x.Place(rows, cols, r0, c0) }
	if !p.hasCurve() || !curve.Valid() {
		return p.Map(place)
	}
	return p.mapFish(place).withCurve(curve, p.excess.Place(rows, cols, r0+p.Numbers.Rows()-p.excess.Rows(), c0))
}

// grown returns the numbers and biomass after growth, without the tags.
func (p Population) grown(u growth.Update) Population {
	curve := u.Curve()
	if !curve.Valid() || curve.Rows() > 1 {
		numbers, biomass := u.Apply(p.Numbers, p.Biomass)
		return Population{Numbers: numbers, Biomass: biomass}
	}
	curve = curve.Broadcast(1, p.Numbers.Cols())
	excess := p.excess
	if !p.follows(curve) {
		excess = p.Biomass.Sub(p.Numbers.Mul(curve))
	}
	numbers, excess := u.Along(p.Numbers, excess)
	return Population{Numbers: numbers}.withCurve(curve, excess)
}

// curveOnArrival returns the curve of some fish on the grid of a stock that they enter, which is theirs moved by some groups.
// That is the curve of the stock's fish, if the two agree. It is missing if it would be of no use.
func (sea *Sea) curveOnArrival(here frame.Here, s *Stock, fish Population, shift int) graph.Value {
	switch home := sea.Of(s, here.Area); {
	case !fish.hasCurve():
	case home.hasCurve() && fish.curve == home.curve.Place(1, fish.Numbers.Cols(), 0, -shift):
		return home.curve
	case home.isEmpty():
		return fish.curve.Place(1, s.Lengths.Len(), 0, shift)
	}
	return graph.Value{}
}

// withYounger puts rows of zeros before the oldest ages.
func withYounger(oldest graph.Value, rows int) graph.Value {
	return oldest.Place(rows, oldest.Cols(), rows-oldest.Rows(), 0)
}
