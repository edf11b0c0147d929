// Package check finds the mistakes that a model can hold and still run: data
// that the model can't predict, parameters that do nothing, fish that go missing.
// It looks at one simulation, at the parameters' starting values.
package check

import (
	"math"
	"slices"

	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/formula"
	"shoal/internal/diag"
	"shoal/internal/graph"
	"shoal/likelihood"
)

// inspection is a model under examination.
type inspection struct {
	diag.List
	*ecosystem.Simulation
	project *dsl.Project
	start   []float64
	reading ecosystem.Reading
	// misscaled is the components whose lengths seem to be in another unit, which explains their other faults.
	misscaled map[*likelihood.Component]bool
}

// A probe names the values that it needs, and returns what to do once they have been worked out.
type probe func(in *inspection) (needs []graph.Value, judge func())

// Findings is what an inspection learnt of a model.
type Findings struct {
	Project  *dsl.Project
	Warnings []*diag.Problem
	tables   []formula.TableUse
}

// Inspect finds what looks wrong in a model. The error is for what stops it from running, and comes with empty findings.
func Inspect(p *dsl.Project) (*Findings, error) {
	sim, err := p.Model.Simulate(p.Model.Estimated())
	if err != nil {
		return &Findings{Project: p}, err
	}
	in := &inspection{Simulation: sim, project: p, start: p.Model.Values(sim.Free), misscaled: map[*likelihood.Component]bool{}}
	in.quirks()
	in.idleParameters()
	in.repeatedAmounts()
	in.backwardIndices()
	in.repeatedData()
	in.foreignAges()
	in.foreignLengths()
	in.misalignedData()
	in.misalignedFish()

	var needs []graph.Value
	var judges []func()
	for _, probe := range []probe{impossibleValues, vanishedCohorts, unbalancedMigration, unpredictedData, misfits, stuntedGrowth, understocking} {
		values, judge := probe(in)
		needs, judges = append(needs, values...), append(judges, judge)
	}
	in.reading = sim.Read(in.start, needs)
	for _, judge := range judges {
		judge()
	}
	tables := sim.Env.Tables()
	in.idleAreas(tables)
	return &Findings{p, in.Warnings(), tables}, nil
}

func (in *inspection) quirks() {
	for _, q := range in.Quirks {
		problem := in.Warnf(diag.Pos{File: in.project.Path}, "Gadget defect %s: %s", q, q.Effect())
		if in.project.Gadget != nil {
			problem.Mendf("Shoal does the same, to give Gadget's numbers")
		} else {
			problem.Mendf("delete it from gadget_quirks to see what it changes")
		}
	}
}

// idleParameters warns of those that have no gradient, and whose value can be moved without changing the score.
func (in *inspection) idleParameters() {
	if len(in.Free) == 0 || len(in.Fits) == 0 {
		return
	}
	e := in.Compile().NewEvaluator()
	gradient := make([]float64, len(in.start))
	score := in.Model.Total(e.Gradient(in.start, func(_, seeds []float64) {
		for i, c := range in.Model.Components {
			seeds[i] = c.Weight
		}
	}, gradient))
	var idle []string
	var pos diag.Pos
	for i, index := range in.Free {
		if gradient[i] != 0 || math.IsNaN(score) {
			continue
		}
		p, moved := in.Model.Parameters[index], slices.Clone(in.start)
		reach := math.Abs(p.Value) + 1
		changes := func(value float64) bool {
			moved[i] = min(max(value, p.Lower), p.Upper)
			return in.Model.Total(e.Eval(moved)) != score
		}
		if !changes(p.Value+reach) && !changes(p.Value-reach/2) {
			if idle = append(idle, p.Name); len(idle) == 1 {
				pos = p.Pos
			}
		}
	}
	if len(idle) > 0 {
		in.Warnf(pos, "the score does not depend on %s", diag.SomeOf(idle)).Mendf("fix or remove what no data can estimate")
	}
}
