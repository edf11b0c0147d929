package check

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"shoal/dsl"
	"shoal/internal/base/diag"
	"shoal/internal/engine/graph"
	"shoal/likelihood"
)

// An axis is one of the ways in which data are classed.
type axis struct {
	class func(layer, age, length int) int
	name  func(d *likelihood.Data, class int) string
	// eachYear judges every sample by itself. Otherwise a class is vacant only if it is so in all years.
	eachYear bool
	// least is the share of the observed fish that is worth a warning.
	least float64
	mend  string
}

var (
	byAge = axis{
		class:    func(_, age, _ int) int { return age },
		name:     func(d *likelihood.Data, age int) string { return "age " + dsl.AgeName(d.Ages[age]) },
		eachYear: true,
		mend: "recruits enter at the end of their step, after the catch, and are a year older after the year's last: " +
			"start the stock an age younger, recruit earlier, give that age initial fish and a suitability above 0, or leave it out of `ages`",
	}
	byLength = axis{
		class: func(_, _, length int) int { return length },
		name: func(d *likelihood.Data, length int) string {
			return fmt.Sprintf("length %.10g..%.10g", d.Lengths.Edges[length], d.Lengths.Edges[length+1])
		},
		least: 0.01, // the tails of a distribution have a few fish in any model
		mend:  "check the stock's lengths, the length of its recruits and the suitability, or leave the class out of `lengths`",
	}
	byLayer = axis{
		class: func(layer, _, _ int) int { return layer },
		name:  func(d *likelihood.Data, layer int) string { return d.Layer + " " + d.Layers[layer] },
		mend:  "check where it lives and who takes it, or write NA in its rows",
	}
)

// vacantClasses warns of fish observed in a class where the model has none, though it has some in the rest of the sample.
// They can't be fitted, and they distort the shares of the other classes. A component gets one warning at most.
func vacantClasses(in *inspection) (needs []graph.Value, judge func()) {
	return in.modelled(), func() {
		for i, c := range in.Model.Components {
			d, fit := c.Data, in.Fits[i]
			switch {
			case d == nil || in.misscaled[c]:
			case d.Ages != nil && in.warnVacant(c, fit, byAge, foreignClasses(c)):
			case d.Layers != nil && in.warnVacant(c, fit, byLayer, nil):
			case d.Lengths != nil:
				in.warnVacant(c, fit, byLength, nil)
			}
		}
	}
}

// place is a class of an axis at some time and area.
type place struct{ year, step, area, class int }

func (a axis) place(d *likelihood.Data, s *likelihood.Sample, cell int) place {
	p := place{step: s.Step, area: s.Area, class: a.class(d.Cell(cell))}
	if a.eachYear {
		p.year = s.Year
	}
	return p
}

// occupied returns the places where the model has fish, and the samples in which it has any.
func (in *inspection) occupied(d *likelihood.Data, fit likelihood.Fit, along axis) (map[place]bool, []*likelihood.Sample) {
	places := map[place]bool{}
	var samples []*likelihood.Sample
	for k, f := range fit.Samples {
		s, modelled := d.Samples[k], in.reading[f.Modelled]
		if len(modelled) != len(s.Observed) || floats.Norm(modelled, 1) == 0 {
			continue
		}
		samples = append(samples, s)
		noted := make([]bool, len(modelled)) // by class, of which there are far fewer than cells
		for cell, x := range modelled {
			if p := along.place(d, s, cell); x != 0 && !noted[p.class] {
				places[p], noted[p.class] = true, true
			}
		}
	}
	return places, samples
}

// warnVacant looks along one axis, and reports whether it warned. It passes over the classes that another warning names.
func (in *inspection) warnVacant(c *likelihood.Component, fit likelihood.Fit, along axis, named []bool) bool {
	d := c.Data
	var classes []int
	var samples []*likelihood.Sample
	vacant, total := 0.0, 0.0
	occupied, predicted := in.occupied(d, fit, along)
	for _, s := range predicted {
		for cell, x := range s.Observed {
			if !(x > 0) {
				continue
			}
			total += x
			if p := along.place(d, s, cell); !occupied[p] && (named == nil || !named[p.class]) {
				vacant, classes, samples = vacant+x, append(classes, p.class), append(samples, s)
			}
		}
	}
	if vacant <= along.least*total {
		return false
	}
	var names, times []string
	for _, class := range slices.Compact(slices.Sorted(slices.Values(classes))) {
		names = append(names, along.name(d, class))
	}
	for _, s := range slices.Compact(samples) {
		times = append(times, in.placeOf(d, s))
	}
	in.Warnf(rowOf(d, samples[0]), "%s has observations of %s where the model, at its starting values, has none: %s", c.Name, diag.SomeOf(names), diag.SomeOf(times)).
		Mendf("%s", along.mend)
	return true
}
