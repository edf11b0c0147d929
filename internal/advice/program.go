package advice

import (
	"fmt"
	"slices"

	"shoal/ecosystem"
	"shoal/formula"
	"shoal/internal/base/memory"
	"shoal/internal/engine/graph"
)

// draft is a model that is gathering the inputs of its graph.
type draft struct {
	*ecosystem.Model
	free []int
}

func (d draft) clone() *draft { return &draft{d.Clone(), slices.Clone(d.free)} }

// input adds an input, and returns its formula and its place.
func (d *draft) input(name string, value float64) (formula.Expr, int) {
	x, index := d.AddInput(name, value)
	d.free = append(d.free, index)
	return x, len(d.free) - 1
}

// yearly adds an input of 1 for each of some years, and returns their formula and the place of the first.
func (d *draft) yearly(name string, first, last int) (formula.Expr, int) {
	x, indices := d.AddYearly(name, first, last, 1)
	d.free = append(d.free, indices...)
	return x, len(d.free) - len(indices)
}

func (d *draft) simulate(f ecosystem.Future) (*ecosystem.Simulation, error) {
	return d.simulateOn(graph.New(), f)
}

func (d *draft) simulateOn(g *graph.Graph, f ecosystem.Future) (*ecosystem.Simulation, error) {
	m, err := d.Forward(f)
	if err != nil {
		return nil, err
	}
	return m.SimulateOn(g, d.free)
}

// outputs gathers the scalars that a program is to work out.
type outputs []graph.Value

// add returns the place of a value among the results.
func (o *outputs) add(v graph.Value) int {
	*o = append(*o, v)
	return len(*o) - 1
}

// span is the places of some outputs that lie together.
type span struct{ from, to int }

func (s span) of(results []float64) []float64 { return results[s.from:s.to:s.to] }

// yearly adds a value for each of some years.
func (o *outputs) yearly(first, last int, value func(year int) graph.Value) span {
	from := len(*o)
	for year := first; year <= last; year++ {
		o.add(value(year))
	}
	return span{from, len(*o)}
}

// series adds a quantity of a species.
func (o *outputs) series(sim *ecosystem.Simulation, species ecosystem.Species, q ecosystem.Quantity, first, last int) span {
	sel := everywhere(sim.Model, species)
	return o.yearly(first, last, func(year int) graph.Value { return sel.Yearly(sim.History, q, year) })
}

// compile also reports what went wrong in laying the outputs out.
func (o outputs) compile(sim *ecosystem.Simulation) (*graph.Program, error) {
	return sim.Env.Graph.Compile(o...), sim.Env.Problems.Err()
}

// roomForRuns returns an error if so many numbers can't be kept of each random run.
func roomForRuns(runs, numbers int) error {
	return memory.Check(memory.Need{Size: memory.Number.Times(runs, numbers), Work: fmt.Sprintf("%d random runs", runs), Mend: "give a smaller --runs, or fewer years"})
}
