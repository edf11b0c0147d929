package stock

import (
	"slices"

	"shoal/formula"
	"shoal/growth"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// The processes that bring new fish.
const (
	starting   = "initial population"
	recruiting = "recruitment"
	spawning   = "spawning"
)

// Influx is fish that enter from outside the model: at the start, or as recruits.
type Influx struct {
	frame.Schedule
	Ages Ages
	// Number is the fish of each age; without a Shape, of each age and length.
	Number formula.Expr
	// Deviation, if set, multiplies the number by its exponential, except in an equilibrium.
	Deviation formula.Expr
	// Early recruits are there from the start of their step. Others enter at its end.
	Early bool
	Sizes
}

// Sizes is the lengths and weights of new fish.
type Sizes struct {
	Lengths *growth.Grid
	Shape   formula.Expr // relative numbers by length; may be nil
	Weight  formula.Expr // kg
}

// lay spreads a number of fish of one age over the lengths:
//
//	N(l) = number · shape(l) / Σ shape
func (z Sizes) lay(env formula.Env, number graph.Value) Population {
	if number.IsZero() { // so that the other formulas need no value here
		return empty(env.Graph, 1, z.Lengths.Len())
	}
	if z.Shape != nil {
		shape := formula.Positive(env.Eval(z.Shape)).Broadcast(1, z.Lengths.Len())
		number = shape.Mul(formula.Inverse(shape.Sum())).Mul(number)
	}
	number = number.Broadcast(1, z.Lengths.Len())
	return Population{Numbers: number}.weighing(env.Eval(z.Weight))
}

func (*Influx) receivers() []*Stock { return nil }
func (*Influx) offspring() []*Stock { return nil }
func (*Influx) inPlace() bool       { return true }
func (in *Influx) uses(s *Stock) formula.Variables {
	return formula.UsedBy(in.steadyNumber(s), in.Shape, in.Weight)
}

// Start puts a stock's initial fish in an area.
func (sea *Sea) Start(here frame.Here, s *Stock) { sea.enter(here, s, s.Initial, asStated{}, starting) }

// Recruit adds the recruits that are due at the end of the step. They neither die nor grow in it.
func (sea *Sea) Recruit(here frame.Here, s *Stock) { sea.recruit(here, s, false) }

// Arrive is the spawning and the recruitment that are due at the start of the step. It reports whether the stocks have any such.
func (sea *Sea) Arrive(here frame.Here, stocks []*Stock) (some bool) {
	broods := make([][]Brood, len(stocks))
	for i, s := range stocks {
		broods[i] = sea.spawn(here, s, true)
		some = some || slices.ContainsFunc(s.Spawning, (*Spawning).early) || slices.ContainsFunc(s.Recruitment, func(in *Influx) bool { return in.Early })
	}
	for i, s := range stocks {
		sea.recruit(here, s, true)
		sea.Hatch(here, broods[i])
	}
	for i := range sea.Log.Recruits { // the step has had no others yet
		sea.Log.Recruits[i].Early = true
	}
	return some
}

func (sea *Sea) recruit(here frame.Here, s *Stock, early bool) {
	influxes := slices.DeleteFunc(slices.Clone(s.Recruitment), func(in *Influx) bool { return in.Early != early })
	sea.enter(here, s, influxes, sea.Recruiter, recruiting)
}

func (sea *Sea) enter(now frame.Here, s *Stock, influxes []*Influx, r Recruiter, process string) {
	for _, in := range influxes {
		here, number := r.Influx(now, s, in)
		if !in.Due(here) {
			continue
		}
		here.Doing(process, s.Name)
		cohorts := make([]Population, in.Ages.Len())
		for i := range cohorts {
			env := in.Lengths.On(here.Env).WithNumber(formula.Age, float64(in.Ages.Min+i))
			asked := env.Eval(number.Mean) // which may be negative
			p := in.lay(env, number.deviate(env, formula.Positive(asked)))
			sea.Log.Cohorts = append(sea.Log.Cohorts, Cohort{s, here.Area, in.Ages.Min + i, process, in.Lengths, asked, p.Numbers})
			cohorts[i] = p
		}
		if fish := stack(cohorts); !fish.Numbers.IsZero() {
			sea.receive(here, s, School{fish: fish, ages: in.Ages, lengths: in.Lengths, process: process})
		}
	}
}

// Recruiter chooses the formulas for the numbers of new fish. The past, an equilibrium and a forecast each have one.
type Recruiter interface {
	// Influx returns the step as a recruitment is to see it, and its number.
	Influx(here frame.Here, s *Stock, in *Influx) (frame.Here, Number)
	// Brood returns the number that a spawning makes.
	Brood(here frame.Here, sp *Spawning) Number
}

// Number is a number of new fish: Mean · exp(Deviation). Deviation may be nil.
type Number struct{ Mean, Deviation formula.Expr }

func (n Number) deviate(env formula.Env, mean graph.Value) graph.Value {
	if n.Deviation == nil {
		return mean
	}
	return mean.Mul(env.Eval(n.Deviation).Exp())
}

// asStated is the Recruiter of the past.
type asStated struct{}

func (asStated) Influx(here frame.Here, _ *Stock, in *Influx) (frame.Here, Number) {
	return here, Number{in.Number, in.Deviation}
}

func (asStated) Brood(_ frame.Here, sp *Spawning) Number { return Number{sp.Recruits, sp.Deviation} }
