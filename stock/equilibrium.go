package stock

import (
	"slices"

	"shoal/formula"
	"shoal/internal/base/diag"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Equilibrium starts a stock in the state that its first year, without deviations, would repeat for ever.
type Equilibrium struct {
	Pos diag.Pos
	// Recruits, if set, takes the place of the number that each recruitment or spawning of the stock gives.
	Recruits formula.Expr
	// Harvest is the share taken in a step, and Fishing a mortality per year. They stand for all fleets and predators.
	Harvest, Fishing formula.Expr
	Deviation        formula.Expr // the start is multiplied by its exponential
	// Years is how long the oldest fish are left to settle where they have no closed form.
	Years int
}

// Fished reports whether the equilibrium has any fishing.
func (e *Equilibrium) Fished() bool {
	return e.Harvest != formula.Const(0) || e.Fishing != formula.Const(0)
}

// Spared is the share of each cell that a step's fishing leaves: (1 − Harvest)·exp(−Fishing·Δt).
func (e *Equilibrium) Spared(here frame.Here, s *Stock) graph.Value {
	env := s.Cells(here.Env)
	return formula.Complement(formula.Clip(env.Eval(e.Harvest))).Mul(formula.Positive(env.Eval(e.Fishing)).Times(-here.Step.Dt).Exp())
}

// Event is a spawning in one area and one step of the year.
type Event struct{ Stock, Spawning, Area, Step int }

// Spawners is the output of the spawning fish at each event.
type Spawners map[Event]graph.Value

// Steady is a sea that is run towards an equilibrium. Its recruits are fixed, so a year is linear in its fish.
type Steady struct {
	*Sea
	// Spawners is as it was in the last year.
	Spawners Spawners

	unit *Spawning
	// fates has a row for each length of a stock's oldest age: what has become of one fish, and of one kilogram.
	fates map[home]Population
}

type home struct {
	*Stock
	area int
}

// NewSteady returns an empty sea. Its only recruits are one at each event of the given spawning or, if that is nil, those of Recruitment.
func NewSteady(g *graph.Graph, stocks []*Stock, areas int, unit *Spawning) *Steady {
	st := &Steady{Sea: NewSea(g, stocks, nil, areas), Spawners: Spawners{}, unit: unit}
	st.steady, st.Recruiter = st, steadyRecruits{unit: unit}
	return st
}

// steadyRecruits is the Recruiter of an equilibrium. Steady.spawned gives its broods.
type steadyRecruits struct {
	asStated
	unit *Spawning
}

func (r steadyRecruits) Influx(here frame.Here, s *Stock, in *Influx) (frame.Here, Number) {
	if r.unit != nil {
		return here, Number{Mean: formula.Const(0)}
	}
	return here, Number{Mean: in.steadyNumber(s)}
}

// steadyNumber is the number that a recruitment of s gives in an equilibrium.
func (in *Influx) steadyNumber(s *Stock) formula.Expr {
	if s.Equilibrium != nil && s.Equilibrium.Recruits != nil {
		return s.Equilibrium.Recruits
	}
	return in.Number
}

// spawned notes the spawners at an event, and returns its recruits.
func (st *Steady) spawned(event Event, sp *Spawning, spawners graph.Value) graph.Value {
	st.Spawners[event] = spawners
	if sp == st.unit {
		return spawners.Graph().Scalar(1)
	}
	return spawners.Graph().Scalar(0)
}

// Settle brings some stocks to equilibrium, given a function that runs one year. The younger ages
// fill one a year. The oldest is the sum of a geometric series, with A the year's survival and growth:
//
//	x* = x + (year(x) − x)(I − A)⁻¹
func (st *Steady) Settle(here frame.Here, stocks []*Stock, year func()) {
	years := 0
	for _, s := range stocks {
		switch {
		case s.keepsOldest():
		case s.shedsOldest(here):
			years = max(years, 1)
		case s.Equilibrium != nil:
			years = max(years, s.Equilibrium.Years)
		default:
			years = max(years, SettlingYears)
		}
	}
	for range (Destination{Into: stocks}).Ages().Len() - 1 + years {
		year()
	}
	// Growth in weight depends on numbers, so those settle first.
	st.extrapolate(here, stocks, year, func(h home, before, after, fate Population) Population {
		numbers := h.limit(before.Numbers, after.Numbers, fate.Numbers)
		weight := here.Graph.Scalar(1) // any will do that growth can't take below zero
		if h.Growth != nil && h.Growth.Weight != nil {
			weight = h.Cells(here.In(h.area).Env).Eval(h.Growth.Weight)
		}
		return Population{Numbers: numbers, Biomass: h.withOldest(after.Biomass, oldest(numbers.Mul(weight)))}
	})
	st.extrapolate(here, stocks, year, func(h home, before, after, fate Population) Population {
		return Population{Numbers: after.Numbers, Biomass: h.limit(before.Biomass, after.Biomass, fate.Biomass)}
	})
}

// SettlingYears is the default of Equilibrium.Years.
const SettlingYears = 100

// keepsOldest reports whether the oldest fish only die and grow.
func (s *Stock) keepsOldest() bool {
	return !s.OldestDie && !slices.ContainsFunc(s.processes(), func(p process) bool { return !p.inPlace() })
}

// shedsOldest reports whether all the oldest fish leave or die every year.
func (s *Stock) shedsOldest(here frame.Here) bool {
	return s.OldestDie || slices.ContainsFunc(s.Transitions, func(t *Transition) bool {
		return t.Years == nil && t.When == nil && t.firstGroup(here, s.Lengths) == 0
	})
}

// extrapolate runs a year, and replaces the fish of each stock that keeps its oldest.
func (st *Steady) extrapolate(here frame.Here, stocks []*Stock, year func(), limit func(h home, before, after, fate Population) Population) {
	var homes []home
	st.fates = map[home]Population{}
	for _, s := range stocks {
		mids := s.Lengths.Midpoints(here.Env)
		for _, area := range s.Areas {
			if s.keepsOldest() {
				identity := mids.T().Equal(mids)
				homes = append(homes, home{s, area})
				st.fates[home{s, area}] = Population{Numbers: identity, Biomass: identity}
			}
		}
	}
	before := st.Census()
	year()
	for _, h := range homes {
		here.Doing("equilibrium", h.Name)
		st.set(h.Stock, h.area, limit(h, before[h.Index][h.area], st.Of(h.Stock, h.area), st.fates[h]))
	}
	st.fates = nil
}

// limit sums the series for the oldest age. fate is upper triangular, since no fish shrinks; or, where lengths are looked up, its rows are all alike.
func (s *Stock) limit(before, after, fate graph.Value) graph.Value {
	if s.Length != nil {
		change, each := oldest(after).Sub(oldest(before)), oldest(fate)
		return s.withOldest(after, oldest(after).Add(each.Mul(change.Sum().Ratio(formula.Complement(each.Sum())))))
	}
	n := fate.Cols()
	jumps := make([]graph.Value, n)
	for l := range jumps {
		jumps[l] = fate.Slice(l, l+1, l, n).Place(1, n, 0, 0)
	}
	change := oldest(after).Sub(oldest(before)).Solve(graph.Banded(fate.Graph().Stack(jumps...).T()))
	return s.withOldest(after, oldest(before).Add(change))
}

// oldest returns the last row of x, which may be the same for all ages.
func oldest(x graph.Value) graph.Value { return x.LastRows(1) }

func (s *Stock) withOldest(x, row graph.Value) graph.Value {
	if s.Ages.Len() == 1 {
		return row
	}
	return x.Graph().Stack(s.rows(x, Ages{s.Ages.Min, s.Ages.Max - 1}), row)
}

// follow applies a process to the fates of a stock's oldest fish, if they are being followed.
func (st *Steady) follow(s *Stock, area int, process func(Population) Population) {
	if st == nil {
		return
	}
	if fate, ok := st.fates[home{s, area}]; ok {
		st.fates[home{s, area}] = process(fate)
	}
}

// Replacement returns the recruits R that replace themselves, R = Recruits(R·perRecruit), or next to none if
// the stock would die out. Bisection finds a narrow bracket, and a secant across it gives the value and its gradient.
// Each further step along that secant makes one more derivative right, and random effects need three.
func (sp *Spawning) Replacement(env formula.Env, perRecruit graph.Value) graph.Value {
	const least, span, finest = -20, 64.0, 1e-6 // of ln R
	surplus := func(logR graph.Value) graph.Value {
		r := logR.Exp()
		return env.With(formula.Spawners, r.Mul(perRecruit)).Eval(sp.Recruits).Div(r).Plus(-1)
	}
	low, width := env.Graph.Scalar(least), span
	for width > finest {
		width /= 2
		low = low.Add(env.Graph.Scalar(0).Less(surplus(low.Plus(width))).Times(width))
	}
	below, above := surplus(low), surplus(low.Plus(width))
	share := below.Ratio(below.Sub(above))
	root, bracketed := low.Add(formula.Clip(share).Times(width)), share.Abs().Less(env.Graph.Scalar(2))
	for range 2 {
		root = graph.If(bracketed, root.Add(surplus(root).Ratio(below.Sub(above)).Times(width)), root)
	}
	return root.Exp()
}

// Plus returns the census with a multiple of another added, for some stocks.
func (c Census) Plus(stocks []*Stock, other Census, times graph.Value) Census {
	c = slices.Clone(c)
	for _, s := range stocks {
		c[s.Index] = slices.Clone(c[s.Index])
		for _, area := range s.Areas {
			c[s.Index][area] = c[s.Index][area].add(other[s.Index][area].Scale(times))
		}
	}
	return c
}

// StartAt gives a stock its fish in an equilibrium, with their deviations.
func (sea *Sea) StartAt(here frame.Here, s *Stock, equilibrium Census) {
	here.Doing(starting, s.Name)
	for _, area := range s.Areas {
		sea.set(s, area, equilibrium[s.Index][area].Scale(s.Cells(here.In(area).Env).Eval(s.Equilibrium.Deviation).Exp()))
	}
}
