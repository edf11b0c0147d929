package growth

import (
	"math"
	"slices"

	"shoal/internal/base/frame"
	"shoal/internal/base/quirk"
	"shoal/internal/engine/graph"
)

// losesFish reports whether fish vanish that move to a grid which lacks their length.
func losesFish(here frame.Here) bool { return here.Quirks.Applies(quirk.LostFish) }

// keepsWeightless reports whether fish of no weight must be told from those of next to none.
func keepsWeightless(here frame.Here) bool { return here.Quirks.Applies(quirk.WeightlessFish) }

// matchMidpoints takes Gadget's rule in the place of overlaps, where the two differ.
func (r *Rebin) matchMidpoints(here frame.Here, purpose Purpose) {
	gadget := byMidpoint(r.from, r.to, purpose)
	if !slices.EqualFunc(r.entries, gadget, sameEntry) && here.Quirks.Applies(quirk.MidpointRebinning) {
		r.entries = gadget
	}
}

func sameEntry(a, b graph.Entry) bool {
	return a.Row == b.Row && a.Col == b.Col && math.Abs(a.Weight-b.Weight) < 1e-9
}

// byMidpoint sends each group of the finer grid whole with the coarse group that holds its midpoint.
func byMidpoint(from, to *Grid, purpose Purpose) []graph.Entry {
	var entries []graph.Entry
	if purpose == Eating {
		for i := range from.Len() {
			if j := to.Find(from.Mid(i)); j >= 0 {
				entries = append(entries, graph.Entry{Row: i, Col: j, Weight: 1})
			}
		}
		return entries
	}
	if !from.IsEven() || !to.IsEven() || to.Width(0) > from.Width(0)-slack {
		return holders(from, to)
	}
	entries = holders(to, from)
	// A coarse group is divided by the distance from its first fine group to its last. That is
	// their number, unless a midpoint on an edge has sent a far one to the first coarse group.
	first, last := slices.Repeat([]int{to.Len()}, from.Len()), make([]int, from.Len())
	for _, e := range entries {
		first[e.Col], last[e.Col] = min(first[e.Col], e.Row), e.Row
		first[0] = min(first[0], e.Row)
	}
	for k, e := range entries {
		entries[k] = graph.Entry{Row: e.Col, Col: e.Row, Weight: 1 / float64(max(last[0], last[e.Col])-first[e.Col]+1)}
	}
	return entries
}

// holders pairs each fine group that lies wholly within the coarse grid with the
// group that holds its midpoint, or with the first group if that is on an edge.
func holders(fine, coarse *Grid) []graph.Entry {
	var entries []graph.Entry
	for i := range fine.Len() {
		if fine.Edges[i] < coarse.Min()-slack || fine.Edges[i+1] > coarse.Max()+slack {
			continue
		}
		j := coarse.Find(fine.Mid(i))
		if fine.Mid(i) == coarse.Edges[j] {
			j = 0
		}
		entries = append(entries, graph.Entry{Row: i, Col: j, Weight: 1})
	}
	return entries
}
