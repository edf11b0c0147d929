package check

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"shoal/internal/base/diag"
	"shoal/internal/base/quirk"
	"shoal/internal/engine/graph"
	"shoal/internal/study"
	"shoal/likelihood"
	"shoal/stock"
)

// negligible is a share of the fish too small to warn of: the far tail of a length distribution.
const negligible = 1e-4

// misfits warns of fish that enter a stock at an age or length that it lacks.
func misfits(in *inspection) (needs []graph.Value, judge func()) {
	type entry struct {
		stock   *stock.Stock
		process string
	}
	var entries []entry
	flows := map[entry][]stock.Flow{}
	for _, m := range in.Steps {
		for _, flow := range m.Lost {
			key := entry{flow.Stock, flow.Process}
			if flows[key] == nil {
				entries = append(entries, key)
			}
			flows[key], needs = append(flows[key], flow), append(needs, flow.Number, flow.Of)
		}
	}
	return needs, func() {
		fate := "they are put in its nearest group"
		if slices.Contains(in.Model.Quirks, quirk.LostFish) {
			fate = "they are lost"
		}
		for _, key := range entries {
			outside, sent := 0.0, 0.0
			for _, flow := range flows[key] {
				outside, sent = outside+in.reading[flow.Number][0], sent+in.reading[flow.Of][0]
			}
			if s := key.stock; outside > negligible*sent {
				in.Warnf(s.Pos, "%.3g%% of the fish that enter %s by %s have an age or length that it lacks, and %s", 100*outside/sent, s.Name, key.process, fate).
					Mendf("widen its ages (%d..%d) or its lengths (%.10g..%.10g)", s.Ages.Min, s.Ages.Max, s.Lengths.Min(), s.Lengths.Max())
			}
		}
	}
}

// stuntedGrowth warns where the largest jump cuts growth off, and of observed lengths beyond L∞.
func stuntedGrowth(in *inspection) (needs []graph.Value, judge func()) {
	for _, m := range in.Steps {
		for _, g := range m.Growth {
			needs = append(needs, g.Increment, growers(&m, g))
		}
	}
	return needs, func() {
		reach := map[*stock.Stock]float64{}
		cut := map[*stock.Stock]bool{}
		for _, m := range in.Steps {
			for _, g := range m.Growth {
				s, grid := g.Stock, g.Stock.Lengths
				numbers := in.reading[growers(&m, g)]
				for l, increment := range in.reading[g.Increment] {
					if increment > 0 {
						reach[s] = max(reach[s], grid.Edges[min(l+2, grid.Len())])
					}
					most := float64(g.Jumps.Rows()-1) * grid.Width(l)
					if increment >= most && l+g.Jumps.Rows() < grid.Len() && numbers[l] > negligible*floats.Sum(numbers) && !cut[s] {
						cut[s] = true
						in.Warnf(s.Pos, "%s of length %.10g should grow by %.3g in %v, but the largest jump allows %.10g", s.Name, grid.Mid(l), increment, m.Step, most).
							Mendf("raise the largest jump (max_jump, or Gadget's maxlengthgroupgrowth) to %d or more", int(1.5*increment/grid.Width(l))+1)
					}
				}
			}
		}
		in.beyondReach(reach)
	}
}

// growers is the fish at length of the ages that grow alike.
func growers(m *likelihood.Moment, g stock.Growing) graph.Value {
	numbers, youngest := m.Start[g.Stock.Index][g.Area].Numbers, g.Stock.Ages.Min
	return numbers.Slice(g.Ages.Min-youngest, g.Ages.Max-youngest+1, 0, numbers.Cols()).ColSums()
}

// beyondReach warns of fish that were measured above the length at which growth stops.
func (in *inspection) beyondReach(reach map[*stock.Stock]float64) {
	for _, c := range in.Model.Components {
		stocks := c.Observes().Stocks
		if c.Data == nil || c.Data.Lengths == nil || len(stocks) == 0 || in.misscaled[c] {
			continue
		}
		limit := 0.0
		for _, s := range stocks {
			limit = max(limit, reach[s])
			if reach[s] == 0 {
				limit = math.Inf(1) // it does not grow, so it is as long as it was put in
			}
		}
		beyond, total, longest := 0.0, 0.0, 0.0
		var pos diag.Pos
		eachPositive(c.Data, func(s *likelihood.Sample, cell int) {
			_, _, class := c.Data.Cell(cell)
			length := c.Data.Lengths.Edges[class]
			total += s.Observed[cell]
			if length >= limit {
				beyond += s.Observed[cell]
			}
			if length >= limit && length > longest {
				longest, pos = length, rowOf(c.Data, s)
			}
		})
		if beyond > 0 {
			in.Warnf(pos, "%.3g%% of the fish in %s are longer than %.10g, above which the model's fish have stopped growing, and up to %.10g", 100*beyond/total, c.Name, limit, longest).
				Mendf("raise L∞ and the stock's greatest length, or put those fish in a last class that starts below %.10g", limit)
		}
	}
}

// understocking warns, for each prey and fleet, of the years in which there was not enough to take.
func understocking(in *inspection) (needs []graph.Value, judge func()) {
	shortages := study.Shortages(in.Simulation)
	for _, s := range shortages {
		needs = append(needs, s.Missing...)
	}
	return needs, func() {
		for _, s := range shortages {
			in.warnOfShortage(s)
		}
	}
}

func (in *inspection) warnOfShortage(s *study.Shortage) {
	byYear := map[int]float64{}
	for i, kg := range s.Missing {
		byYear[in.Steps[i].Step.Year] += in.reading[kg][0]
	}
	var years, names []string
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		if byYear[year] > 0 {
			years = append(years, fmt.Sprintf("%d (%.3g kg)", year, byYear[year]))
		}
	}
	for _, p := range s.Predators {
		names = append(names, p.Name)
	}
	if len(years) > 0 {
		in.Warnf(s.Predators[0].Pos, "understocking at the start: there is too little %s for %s in %s", s.Prey.Name, diag.SomeOf(names), diag.SomeOf(years)).
			Mendf("start with more fish, or check the units of the catch; a fit first looks for a start with enough")
	}
}
