// Package check finds the mistakes that a model can hold and still run: data
// that the model can't predict, parameters that do nothing, fish that go missing.
// It looks at one simulation, at the parameters' starting values.
package check

import (
	"slices"

	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/formula"
	"shoal/internal/base/diag"
	"shoal/internal/engine/graph"
	"shoal/internal/study"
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
	Remarks  []*diag.Problem
	// Compiled is the model as it was laid out, for the work that follows.
	Compiled *study.Compiled
	tables   []formula.TableUse
}

// Inspect finds what looks wrong in a model. The error is for what stops it from running, and comes with empty findings.
func Inspect(p *dsl.Project) (*Findings, error) {
	c, err := study.Compile(p.Model)
	if err != nil {
		return &Findings{Project: p}, err
	}
	sim := c.Simulation
	in := &inspection{Simulation: sim, project: p, start: p.Model.Values(sim.Free), misscaled: map[*likelihood.Component]bool{}}
	in.quirks()
	in.idleParameters(c.Idle())
	in.flatEffects()
	in.shrinkingSpreads()
	in.unstatedReferenceAges()
	in.stoppedRecruitment()
	in.backwardIndices()
	in.repeatedData()
	in.foreignAges()
	in.foreignLengths()
	in.misalignedData()
	in.misalignedFish()

	var needs []graph.Value
	var judges []func()
	for _, probe := range []probe{
		impossibleValues, impossibleWeights, barrenSpawning, neverMature, vanishedCohorts, unbalancedMigration, unpredictedData, vacantClasses,
		misfits, stuntedGrowth, emptyReferenceAges, understocking,
	} {
		values, judge := probe(in)
		needs, judges = append(needs, values...), append(judges, judge)
	}
	in.reading = sim.Read(in.start, needs)
	for _, judge := range judges {
		judge()
	}
	in.Add(&diag.List{Problems: slices.Concat(sim.Env.Problems.Warnings(), sim.Env.Problems.Remarks())})
	tables := sim.Env.Tables()
	in.idleAreas(tables)
	return &Findings{Project: p, Warnings: in.Warnings(), Remarks: in.Remarks(), Compiled: c, tables: tables}, nil
}

func (in *inspection) idleParameters(idle []int) {
	names := make([]string, len(idle))
	for i, index := range idle {
		names[i] = in.Model.Parameters[index].Name
	}
	if len(idle) > 0 {
		in.Warnf(in.Model.Parameters[idle[0]].Pos, "the score does not depend on %s", diag.SomeOf(names)).Mendf("fix or remove what no data can estimate")
	}
}
