package stock

import (
	"slices"

	"shoal/formula"
	"shoal/growth"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Census is the population of each stock (first index) in each area at one instant.
type Census [][]Population

// With returns the census with the fish of some stocks taken from another. It may be nil.
func (c Census) With(stocks []*Stock, other Census) Census {
	merged := make(Census, len(other))
	copy(merged, c)
	for _, s := range stocks {
		merged[s.Index] = other[s.Index]
	}
	return merged
}

// Size gives formulas the biomass or number of stocks.
func (c Census) Size(env formula.Env) func(*formula.Size) graph.Value {
	return func(size *formula.Size) graph.Value {
		total := env.Graph.Scalar(0)
		for _, s := range size.Stocks {
			for area, p := range c[s] {
				cells := p.Numbers
				if size.Biomass {
					cells = p.Biomass
				}
				switch {
				case !p.Valid() || size.Areas != nil && !slices.Contains(size.Areas, area):
				case env.ByCell(size):
					total = total.Add(cells)
				default:
					total = total.Add(cells.ColSums().Sum())
				}
			}
		}
		return total
	}
}

// Sea is the changing state of all stocks.
type Sea struct {
	stocks      []*Stock
	experiments []*Tagging
	fish        Census
	outputs     map[spawningGround]graph.Value // see staleOutput
	past        map[Event][]pastSpawners       // see lagged
	steady      *Steady                        // nil unless it is being run to an equilibrium

	// Recruiter gives the numbers of new fish.
	Recruiter Recruiter
	// Unfished is the spawners of the unfished equilibrium, where that has been worked out.
	Unfished Spawners
	// Log gathers what the processes did. The simulator takes and clears it each step.
	Log Log
}

// Log is what happened to the stocks in a step, for results and checks.
type Log struct {
	Recruits []Flow
	Spawned  []Flow // the output of each spawning, by its parents
	Lost     []Flow // fish of an age or length that the stock they entered lacks
	Growth   []Growing
	Cohorts  []Cohort
	States   []State
	deaths   []deaths
}

// Cohort is new fish of one age: initial fish, recruits or a brood.
type Cohort struct {
	Stock     *Stock
	Area, Age int
	Process   string
	Lengths   *growth.Grid
	// Asked is their number as the model gives it, and Laid what that came to in each length group.
	Asked, Laid graph.Value
}

// Flow is a number of fish that entered a stock.
type Flow struct {
	Stock   *Stock
	Area    int
	Process string
	Number  graph.Value
	Of      graph.Value // for lost fish, how many set out
	Early   bool        // for recruits, that they were there from the start of the step
}

// NewSea returns a sea without fish.
func NewSea(g *graph.Graph, stocks []*Stock, experiments []*Tagging, areas int) *Sea {
	sea := &Sea{stocks: stocks, experiments: experiments, fish: make(Census, len(stocks)), outputs: map[spawningGround]graph.Value{}, Recruiter: asStated{}, Unfished: Spawners{}}
	sea.past = map[Event][]pastSpawners{}
	for i, s := range stocks {
		sea.fish[i] = make([]Population, areas)
		for _, area := range s.Areas {
			sea.fish[i][area] = empty(g, s.Ages.Len(), s.Lengths.Len())
		}
	}
	return sea
}

// Census returns the fish as they are now.
func (sea *Sea) Census() Census {
	c := make(Census, len(sea.fish))
	for i := range c {
		c[i] = slices.Clone(sea.fish[i])
	}
	return c
}

// Of returns a stock's fish in an area.
func (sea *Sea) Of(s *Stock, area int) Population { return sea.fish[s.Index][area] }

func (sea *Sea) set(s *Stock, area int, p Population) { sea.fish[s.Index][area] = p }

// now returns here with the sizes of stocks as they are at this instant, not at the start of the step.
func (sea *Sea) now(here frame.Here) frame.Here {
	here.Env = here.WithSizes(sea.fish.Size(here.Env))
	return here
}

// Survive leaves a stock with the share that predators spared, and then applies
// a substep's natural mortality and tag loss:
//
//	N ← N · spared · exp(−M Δt / substeps)
func (sea *Sea) Survive(here frame.Here, s *Stock, spared graph.Value) {
	here.Doing("natural mortality", s.Name)
	survival := func(rate graph.Value) graph.Value {
		return formula.Positive(rate).Times(-here.Step.Dt / float64(here.Step.Substeps)).Exp()
	}
	left := spared.Mul(survival(s.Cells(here.Env).Eval(s.Mortality)))
	sea.Log.deaths = append(sea.Log.deaths, deaths{home{s, here.Area}, sea.Of(s, here.Area), left})
	sea.thin(s, here.Area, left, left)
	p := sea.Of(s, here.Area)
	for i, tags := range p.Tags {
		if tags.Valid() {
			p.Tags[i] = tags.Mul(survival(here.Eval(sea.experiments[i].Loss)))
		}
	}
	sea.set(s, here.Area, p)
}

// thin leaves a share of the numbers, and one of the biomass, in each cell.
func (sea *Sea) thin(s *Stock, area int, numbers, biomass graph.Value) {
	before := sea.Of(s, area)
	after := before.Scale(numbers)
	if biomass != numbers {
		after.Biomass = before.Biomass.Mul(biomass)
	}
	sea.set(s, area, after)
	sea.steady.follow(s, area, func(p Population) Population {
		return Population{Numbers: p.Numbers.Mul(oldest(numbers)), Biomass: p.Biomass.Mul(oldest(biomass))}
	})
}

// Age makes a stock a year older. The youngest age is left empty, and the oldest keeps its fish unless they die.
func (sea *Sea) Age(here frame.Here, s *Stock) {
	here.Doing("ageing", s.Name)
	before := sea.Of(s, here.Area)
	older := func(x graph.Value) graph.Value { return s.older(x, x.Rows()) }
	if !before.hasCurve() {
		sea.set(s, here.Area, before.Map(older))
		return
	}
	sea.set(s, here.Area, before.mapFish(older).withCurve(before.curve, s.older(before.excess, max(1, before.excess.Rows()-1))))
}

// older takes the fish of the oldest ages, and returns so many of the oldest a year later.
func (s *Stock) older(x graph.Value, rows int) graph.Value {
	moved := x.Place(rows, x.Cols(), rows-x.Rows()+1, 0)
	if s.OldestDie {
		return moved
	}
	return moved.Add(withYounger(oldest(x), rows))
}
