package stock

import (
	"cmp"

	"shoal/internal/engine/graph"
)

// Population is fish by age (rows) and length (columns). It holds biomass, not
// mean weight, so that every process is linear in it.
type Population struct {
	Numbers graph.Value
	Biomass graph.Value // kg
	// Tags is the tagged fish among them, for each experiment. Missing ones are none.
	Tags []graph.Value

	weightCurve
}

// Valid reports whether there is a population; a stock has none where it does not live.
func (p Population) Valid() bool { return p.Numbers.Valid() }

// Weight is the mean weight in each cell, 0 in an empty one.
func (p Population) Weight() graph.Value { return p.Biomass.Ratio(p.Numbers) }

// isEmpty reports whether there are no fish, whatever the parameters.
func (p Population) isEmpty() bool { return p.Numbers.IsZero() && p.Biomass.IsZero() }

// Map applies a linear operation to numbers, biomass and tags alike.
func (p Population) Map(f func(graph.Value) graph.Value) Population {
	q := p.mapFish(f)
	q.Biomass = f(p.Biomass)
	return q
}

// mapFish is Map without the biomass.
func (p Population) mapFish(f func(graph.Value) graph.Value) Population {
	q := Population{Numbers: f(p.Numbers)}
	if p.Tags != nil {
		q.Tags = make([]graph.Value, len(p.Tags))
	}
	for i, tags := range p.Tags {
		if tags.Valid() {
			q.Tags[i] = f(tags)
		}
	}
	return q
}

// Scale multiplies each cell by a share, leaving its mean weight alone.
func (p Population) Scale(share graph.Value) Population {
	scale := func(x graph.Value) graph.Value { return x.Mul(share) }
	if !p.hasCurve() || share.Rows() > p.Numbers.Rows() {
		return p.Map(scale)
	}
	return p.mapFish(scale).withCurve(p.curve, p.excess.Mul(share.LastRows(min(share.Rows(), p.excess.Rows()))))
}

// WithoutTraces empties the cells that hold fewer than graph.Tiny fish.
func (p Population) WithoutTraces() Population {
	none := p.Numbers.Graph().Scalar(0)
	return p.Map(func(x graph.Value) graph.Value { return graph.If(p.Numbers, x, none) })
}

// Tagged returns the fish of one experiment.
func (p Population) Tagged(experiment int) graph.Value {
	if experiment < len(p.Tags) && p.Tags[experiment].Valid() {
		return p.Tags[experiment]
	}
	return p.Numbers.Graph().Zeros(p.Numbers.Rows(), p.Numbers.Cols())
}

// withTagged returns the population with the fish of one experiment replaced.
func (p Population) withTagged(experiment int, tags graph.Value) Population {
	all := make([]graph.Value, max(len(p.Tags), experiment+1))
	copy(all, p.Tags)
	all[experiment] = tags
	p.Tags = all
	return p
}

func (p Population) add(q Population) Population {
	if p.isEmpty() && q.hasCurve() {
		p = p.weighing(q.curve)
	}
	return p.combine(q, graph.Value.Add)
}

func (p Population) sub(q Population) Population { return p.combine(q, graph.Value.Sub) }

func (p Population) combine(q Population, op func(x, y graph.Value) graph.Value) Population {
	r := Population{Numbers: op(p.Numbers, q.Numbers), Tags: p.Tags}
	for i, tags := range q.Tags {
		if tags.Valid() {
			r = r.withTagged(i, op(p.Tagged(i), tags))
		}
	}
	switch {
	case !p.hasCurve() || !q.follows(p.curve):
		r.Biomass = op(p.Biomass, q.Biomass)
		return r
	case q.excess.IsZero():
		return r.withCurve(p.curve, p.excess)
	}
	rows := max(p.excess.Rows(), q.excess.Rows())
	return r.withCurve(p.curve, op(withYounger(p.excess, rows), withYounger(q.excess, rows)))
}

func empty(g *graph.Graph, rows, cols int) Population {
	return Population{Numbers: g.Zeros(rows, cols), Biomass: g.Zeros(rows, cols)}
}

// stack puts the fish of some ages one under another, without their tags.
func stack(ages []Population) Population {
	if len(ages) == 1 {
		return ages[0]
	}
	numbers, biomass := make([]graph.Value, len(ages)), make([]graph.Value, len(ages))
	var curve graph.Value
	alike := true
	for i, p := range ages {
		numbers[i], biomass[i] = p.Numbers, p.Biomass
		if !p.Numbers.IsZero() {
			curve = cmp.Or(curve, p.curve)
			alike = alike && p.follows(curve) && p.excess.IsZero()
		}
	}
	g := numbers[0].Graph()
	all := Population{Numbers: g.Stack(numbers...)}
	if alike && curve.Valid() {
		return all.weighing(curve)
	}
	all.Biomass = g.Stack(biomass...)
	return all
}
