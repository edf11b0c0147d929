package growth

import (
	"slices"

	"shoal/formula"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Purpose is why fish are put on another grid. Whatever it is, a group is shared
// among the groups that it overlaps, in proportion to the overlap.
type Purpose int

const (
	// Counting leaves out the fish that are outside the new grid.
	Counting Purpose = iota
	// Moving puts them in its first or last group, so that none is lost.
	Moving
	// Eating is Counting, for consumption, which Gadget bins by another rule.
	Eating
)

// Rebin carries the columns of a matrix from one grid to another.
type Rebin struct {
	from, to *Grid
	entries  []graph.Entry
	matrix   graph.Matrix
	// Outside is the share of each old group that lies beyond the new grid; nil if none does.
	Outside []float64
}

// To returns the rebinning from g to another grid.
func (g *Grid) To(here frame.Here, to *Grid, purpose Purpose) *Rebin {
	type rebinning struct {
		from, to *Grid
		purpose  Purpose
	}
	return formula.Once(here.Env, rebinning{g, to, purpose}, func() *Rebin {
		r := &Rebin{from: g, to: to, entries: byOverlap(g, to)}
		r.matchMidpoints(here, purpose)
		if outside := r.outside(); len(outside) > 0 {
			r.Outside = make([]float64, g.Len())
			for _, e := range outside {
				r.Outside[e.Row] = e.Weight
			}
			if purpose == Moving && !losesFish(here) {
				r.entries = append(r.entries, outside...)
			}
		}
		r.matrix = here.Graph.Sparse(g.Len(), to.Len(), r.entries)
		return r
	})
}

// Apply rebins each row of x.
func (r *Rebin) Apply(x graph.Value) graph.Value {
	if shift, ok := r.Shift(); ok {
		return x.Place(x.Rows(), r.to.Len(), 0, shift)
	}
	return x.MatMul(r.matrix)
}

// Back gives each old group the value of the new group that it lies in.
func (r *Rebin) Back(x graph.Value) graph.Value {
	x = x.Broadcast(x.Rows(), r.to.Len())
	if shift, ok := r.Shift(); ok {
		return x.Place(x.Rows(), r.from.Len(), 0, -shift)
	}
	return x.MatMul(r.matrix.T())
}

// Takes reports whether any fish of an old group reach the new grid.
func (r *Rebin) Takes(group int) bool {
	return slices.ContainsFunc(r.entries, func(e graph.Entry) bool { return e.Row == group })
}

// Shares returns, for each new group, the share that it takes of an old group that is split; 1 elsewhere.
func (r *Rebin) Shares() []float64 {
	shares := slices.Repeat([]float64{1}, r.to.Len())
	for _, e := range r.entries {
		shares[e.Col] = e.Weight
	}
	return shares
}

// Shift reports whether the rebinning only slides the groups along, and how far, which is cheaper than a product.
func (r *Rebin) Shift() (int, bool) {
	if len(r.entries) == 0 {
		return 0, false
	}
	shift := r.entries[0].Col - r.entries[0].Row
	shared := min(r.from.Len(), r.to.Len()-shift) - max(0, -shift)
	return shift, len(r.entries) == shared &&
		!slices.ContainsFunc(r.entries, func(e graph.Entry) bool { return e.Col-e.Row != shift || e.Weight != 1 })
}

// outside returns the entries that would put what has no place yet in the nearer end group.
func (r *Rebin) outside() []graph.Entry {
	placed := make([]float64, r.from.Len())
	for _, e := range r.entries {
		placed[e.Row] += e.Weight
	}
	var entries []graph.Entry
	for i, share := range placed {
		if share < 1-1e-9 {
			end := 0
			if r.from.Mid(i) > (r.to.Min()+r.to.Max())/2 {
				end = r.to.Len() - 1
			}
			entries = append(entries, graph.Entry{Row: i, Col: end, Weight: 1 - share})
		}
	}
	return entries
}

func byOverlap(from, to *Grid) []graph.Entry {
	var entries []graph.Entry
	for i := range from.Len() {
		for j := max(0, to.Find(min(from.Edges[i], to.Max()))); j < to.Len() && to.Edges[j] < from.Edges[i+1]; j++ {
			overlap := min(from.Edges[i+1], to.Edges[j+1]) - max(from.Edges[i], to.Edges[j])
			switch {
			case overlap > from.Width(i)-slack:
				entries = append(entries, graph.Entry{Row: i, Col: j, Weight: 1})
			case overlap > slack:
				entries = append(entries, graph.Entry{Row: i, Col: j, Weight: overlap / from.Width(i)})
			}
		}
	}
	return entries
}
