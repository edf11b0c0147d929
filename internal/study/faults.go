package study

import (
	"slices"

	"shoal/internal/engine/graph"
)

// Faults is what the standard checks find in an outcome, besides its Warnings.
type Faults struct {
	// OnBounds names the estimated parameters on a bound, and Idle those that a fit's score does not change with.
	OnBounds, Idle []string
	// Excess is the biomass that fleets and predators wanted beyond the cap or their highest F, whether or not
	// a component charges for it. Understocked has the year of each step with any.
	Excess       float64
	Understocked []int
}

// Faults checks the outcome. It lays out more on the outcome's graph.
func (o *Outcome) Faults() Faults {
	f := Faults{OnBounds: o.OnBounds()}
	if o.Search != nil {
		for _, k := range o.Ignored() {
			f.Idle = append(f.Idle, o.Problem.Parameters[k].Name)
		}
	}
	f.Excess, f.Understocked = o.understocking()
	return f
}

// OnBounds names the estimated parameters that ended on a bound.
func (o *Outcome) OnBounds() []string {
	var names []string
	for i, p := range o.Problem.Parameters {
		if o.Point[i] <= p.Lower || o.Point[i] >= p.Upper {
			names = append(names, p.Name)
		}
	}
	return names
}

func (o *Outcome) understocking() (total float64, years []int) {
	shortages := Shortages(o.Simulation)
	if shortages == nil {
		return 0, nil
	}
	missing := slices.Repeat([]graph.Value{o.Env.Graph.Scalar(0)}, len(o.Steps))
	for _, s := range shortages {
		for i, kg := range s.Missing {
			missing[i] = missing[i].Add(kg)
		}
	}
	reading := o.Read(o.Point, missing)
	for i, v := range missing {
		if x := reading[v][0]; x > 0 {
			total, years = total+x, append(years, o.Steps[i].Step.Year)
		}
	}
	return total, years
}
