package stock

import (
	"slices"

	"shoal/formula"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Spawning costs the parents life and weight and, if it has receivers, makes recruits.
type Spawning struct {
	frame.Schedule
	// At, if set, is when in the step the spawners are counted. At 0 the whole event comes before the step's deaths, and otherwise after its growth.
	At         *Interval
	Proportion formula.Expr // the share that spawns
	Mortality  formula.Expr // for the event, not per year
	WeightLoss formula.Expr // a share of the spawner's weight

	Destination
	Output   formula.Expr // of the spawners in a cell; summed, it is the variable `spawners`
	Recruits formula.Expr
	// Lag is the years from spawning to recruitment. The first spawning of the run stands for any earlier one.
	Lag int
	// Unfished, if set, is the recruits of the unfished equilibrium, and `spawners` is then a share of its value there.
	Unfished formula.Expr
	// Deviation, if set, multiplies the recruits by its exponential, except in an equilibrium.
	Deviation formula.Expr
	Sizes
}

func (*Spawning) receivers() []*Stock    { return nil }
func (sp *Spawning) offspring() []*Stock { return sp.Into }
func (*Spawning) inPlace() bool          { return true }

func (sp *Spawning) uses(*Stock) formula.Variables {
	// The output may use weight, since it decides the recruits and not the fate of a parent.
	return formula.UsedBy(sp.Proportion, sp.Mortality, sp.WeightLoss, sp.Shape, sp.Weight) | formula.UsedBy(sp.Shares...) | formula.UsedBy(sp.Output)&formula.Sizes
}

func (sp *Spawning) early() bool { return sp.At != nil && sp.At.To == 0 }

// Brood is recruits that have been spawned but have not yet joined their stocks.
type Brood struct {
	from   *Spawning
	number graph.Value
}

// Spawn applies spawning to the parents:
//
//	N ← N(1 − p + p·e^−m)      B ← B(1 − p + p·e^−m(1 − w))
func (sea *Sea) Spawn(here frame.Here, s *Stock) []Brood { return sea.spawn(here, s, false) }

func (sea *Sea) spawn(here frame.Here, s *Stock, early bool) []Brood {
	var broods []Brood
	for _, sp := range s.Spawning {
		if sp.early() != early || !sp.Due(here) {
			continue
		}
		here.Doing(spawning, s.Name)
		env := s.Cells(here.Env)
		share := formula.Clip(env.Eval(sp.Proportion))
		if len(sp.Into) > 0 {
			broods = append(broods, Brood{sp, sea.recruits(here, s, sp, share)})
		}
		survive := share.Mul(env.Eval(sp.Mortality).Neg().Exp())
		kept := formula.Complement(formula.Clip(env.Eval(sp.WeightLoss)))
		if survive != share || survive.Mul(kept) != share {
			sea.thin(s, here.Area, formula.Complement(share).Add(survive), formula.Complement(share).Add(survive.Mul(kept)))
		}
	}
	return broods
}

// recruits is the number that a share of the stock gives.
func (sea *Sea) recruits(here frame.Here, s *Stock, sp *Spawning, share graph.Value) graph.Value {
	event, none := Event{s.Index, slices.Index(s.Spawning, sp), here.Area, here.Step.Step}, here.Graph.Scalar(0)
	number := sea.Recruiter.Brood(here, sp)
	spawners := sea.staleOutput(here, sp, number, share, sea.output(here, s, sp, share)).Sum()
	sea.Log.Spawned = append(sea.Log.Spawned, Flow{Stock: s, Area: here.Area, Process: spawning, Number: spawners})
	if sea.steady != nil {
		return sea.steady.spawned(event, sp, spawners)
	}
	if sp.Unfished != nil {
		if !sea.Unfished[event].Valid() {
			return formula.Once(here.Env, event, func() graph.Value {
				here.Problems.Errorf(s.Pos, "%s has no unfished spawners for %v", s.Name, here.Step).Mendf("let it spawn in the first year too, or leave out `unfished_recruits`")
				return none
			})
		}
		spawners = spawners.Ratio(sea.Unfished[event])
	}
	spawners = sea.lagged(event, here.Step.Year, sp.Lag, spawners)
	env := sea.now(here).With(formula.Spawners, spawners)
	return graph.If(spawners, number.deviate(env, env.Eval(number.Mean)), none)
}

// pastSpawners is the spawners at an event in one year.
type pastSpawners struct {
	year   int
	output graph.Value
}

// lagged notes a year's spawners, and returns the latest that are at least lag years old, or else the first.
func (sea *Sea) lagged(event Event, year, lag int, spawners graph.Value) graph.Value {
	past := append(sea.past[event], pastSpawners{year, spawners})
	for len(past) > 1 && past[1].year <= year-lag {
		past = past[1:]
	}
	sea.past[event] = past
	return past[0].output
}

// output is what the spawners of each cell give towards recruitment.
func (sea *Sea) output(here frame.Here, s *Stock, sp *Spawning, share graph.Value) graph.Value {
	parents := sea.Of(s, here.Area)
	if sp.At != nil && !sp.early() {
		parents = sea.Log.During(s, here.Area, *sp.At)
	}
	spawners := parents.Scale(share)
	env := s.Cells(here.Env).With(formula.Number, spawners.Numbers).With(formula.Biomass, spawners.Biomass)
	if sp.Output.Uses()&(formula.Weight.Uses()|formula.Sizes) != 0 {
		env = env.With(formula.Weight, parents.Weight())
	}
	return graph.If(share, env.Eval(sp.Output).Broadcast(s.Ages.Len(), s.Lengths.Len()), here.Graph.Scalar(0))
}

// Hatch adds broods to their stocks, at the youngest age that any of those has.
func (sea *Sea) Hatch(here frame.Here, broods []Brood) {
	for _, b := range broods {
		here.Doing(spawning, b.from.Into[0].Name)
		age := b.from.Ages().Min
		env := b.from.Lengths.On(sea.now(here).Env).WithNumber(formula.Age, float64(age))
		fish := b.from.lay(env, b.number)
		sea.Log.Cohorts = append(sea.Log.Cohorts, Cohort{b.from.Into[0], here.Area, age, spawning, b.from.Lengths, b.number, fish.Numbers})
		sea.Join(here, School{fish: fish, ages: Ages{age, age}, lengths: b.from.Lengths, process: spawning, to: b.from.Destination})
	}
}
