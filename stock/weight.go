package stock

import (
	"slices"

	"shoal/formula"
	"shoal/internal/base/frame"
)

var (
	byPlace = formula.Set(formula.Area, formula.Temperature)
	// withinYear is what can change the weight of a fish between one birthday and the next.
	withinYear = byPlace | formula.Sizes | formula.Calendar&^formula.Year.Uses()
)

// Weigh gives a stock's fish its Weight at the start of a year, and reports whether it did. If that can change within
// a year, or their lengths can, or another stock spawns into this one, it does so at the start of every step.
func (sea *Sea) Weigh(here frame.Here, s *Stock) bool {
	if s.Weight == nil {
		return false
	}
	spawnsInto := func(parent *Stock) bool {
		return parent != s && slices.ContainsFunc(parent.Spawning, func(sp *Spawning) bool { return slices.Contains(sp.Into, s) })
	}
	due := here.Step.Step == 1 || s.Length != nil || s.Weight.Uses()&withinYear != 0 || slices.ContainsFunc(sea.stocks, spawnsInto)
	if !due || carriesWeight(here) {
		return false
	}
	here.Doing("weighing", s.Name)
	for _, area := range s.Areas {
		sea.set(s, area, s.weighed(here.In(area), sea.Of(s, area)))
		sea.steady.follow(s, area, func(p Population) Population {
			return Population{Numbers: p.Numbers, Biomass: p.Biomass.Times(0)} // nothing is left of the old weight
		})
	}
	return true
}

// weighed returns fish at the stock's Weight, if it has one: B = N·w.
func (s *Stock) weighed(here frame.Here, p Population) Population {
	if s.Weight != nil && !carriesWeight(here) {
		return p.weighing(s.Cells(here.Env).Eval(s.Weight))
	}
	return p
}
