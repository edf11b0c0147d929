package check

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"shoal/internal/base/diag"
	"shoal/internal/engine/graph"
	"shoal/likelihood"
)

func rowOf(d *likelihood.Data, s *likelihood.Sample) diag.Pos {
	return diag.Pos{File: d.Pos.File, Line: s.Line}
}

func timeOf(s *likelihood.Sample) string {
	if s.Step == 0 {
		return fmt.Sprint(s.Year)
	}
	return fmt.Sprintf("%d step %d", s.Year, s.Step)
}

func isPositive(x float64) bool { return x > 0 }

// modelled returns the model's side of every sample.
func (in *inspection) modelled() (values []graph.Value) {
	for _, fit := range in.Fits {
		for _, s := range fit.Samples {
			values = append(values, s.Modelled)
		}
	}
	return values
}

// unpredictedData warns of samples for which the model has no fish at all.
func unpredictedData(in *inspection) (needs []graph.Value, judge func()) {
	return in.modelled(), func() {
		for i, c := range in.Model.Components {
			var times []string
			var first *likelihood.Sample
			for k, fit := range in.Fits[i].Samples {
				s, modelled := c.Data.Samples[k], in.reading[fit.Modelled]
				if modelled != nil && slices.ContainsFunc(s.Observed, isPositive) && floats.Norm(modelled, 1) == 0 {
					times = append(times, in.placeOf(c.Data, s))
					if first == nil {
						first = s
					}
				}
			}
			if first != nil && !in.misscaled[c] {
				in.warnUnpredicted(c, first, times)
			}
		}
	}
}

func (in *inspection) placeOf(d *likelihood.Data, s *likelihood.Sample) string {
	if len(d.Areas) > 1 {
		return timeOf(s) + " in area " + in.project.AreaName(d.Areas[s.Area])
	}
	return timeOf(s)
}

func (in *inspection) warnUnpredicted(c *likelihood.Component, first *likelihood.Sample, times []string) {
	var fleets []string
	for _, f := range c.Observes().Fleets {
		fleets = append(fleets, f.Name)
	}
	if len(fleets) > 0 {
		in.Warnf(rowOf(c.Data, first), "%s has data where %s catches nothing: %s", c.Name, strings.Join(fleets, " or "), diag.SomeOf(times)).
			Mendf("give the fleet a catch there, or correct the step and area of the data")
		return
	}
	in.Warnf(rowOf(c.Data, first), "%s has data where the model has no fish: %s", c.Name, diag.SomeOf(times)).
		Mendf("check the step, area and classes of the data against the stock")
}

// repeatedData warns when most samples of one component are also in another, as they stand or summed over ages.
func (in *inspection) repeatedData() {
	var earlier []*likelihood.Component
	var theirs []map[string]bool
	for _, c := range in.Model.Components {
		if c.Data == nil || c.Weight == 0 {
			continue
		}
		own := fingerprints(c.Data)
		for i, other := range earlier {
			shared := 0
			for mark := range own {
				if theirs[i][mark] {
					shared++
				}
			}
			if shared > 0 && 2*shared > min(len(own), len(theirs[i])) {
				in.Warnf(c.Pos, "%s has the same observations as %s (%v), so they count twice", c.Name, other.Name, other.Pos).
					Mendf("remove one, or give it weight 0")
			}
		}
		earlier, theirs = append(earlier, c), append(theirs, own)
	}
}

// fingerprints describes each sample by its time and its totals by length or, without lengths, by its cells.
func fingerprints(d *likelihood.Data) map[string]bool {
	prints := map[string]bool{}
	for _, s := range d.Samples {
		totals, class := make([]float64, len(s.Observed)), func(i int) float64 { return float64(i) }
		if d.Lengths != nil {
			totals, class = totals[:d.Lengths.Len()], d.Lengths.Mid
		}
		for i, x := range s.Observed {
			if x > 0 {
				totals[i%len(totals)] += x
			}
		}
		mark, classes := []byte(d.Layer+timeOf(s)), 0
		for i, total := range totals {
			if total > 0 {
				mark = binary.LittleEndian.AppendUint64(mark, math.Float64bits(class(i)))
				mark = strconv.AppendFloat(mark, total, 'e', 8, 64)
				classes++
			}
		}
		// One round number says nothing: many series hold a nominal 1.
		if classes > 1 || classes == 1 && math.Mod(math.Log10(floats.Sum(totals)), 1) != 0 {
			prints[string(mark)] = true
		}
	}
	return prints
}

// backwardIndices warns of indices whose estimated slope starts out negative.
func (in *inspection) backwardIndices() {
	for _, c := range in.Backwards(in.start) {
		in.Warnf(c.Pos, "%s has a negative slope at the start: it rises as the stock falls", c.Name).
			Mendf("start nearer the data, or fix the slope; reweighting first looks for a start with a positive one")
	}
}
