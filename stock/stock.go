// Package stock is populations of fish and what happens to them: their start,
// recruitment, growth, maturation, spawning, migration, death, ageing and tags.
//
// A Stock is the description and never changes. A Sea holds the fish of every
// stock in every area, and has one method for each process.
package stock

import (
	"slices"

	"shoal/formula"
	"shoal/growth"
	"shoal/internal/diag"
	"shoal/internal/graph"
)

// Stock is a group of fish that share their biology, by age and length.
type Stock struct {
	Name    string
	Pos     diag.Pos
	Index   int // its place in the model
	Areas   []int
	Ages    Ages // the oldest is a plus group
	Lengths *growth.Grid

	Mortality   formula.Expr // natural, per year
	Initial     []*Influx
	Recruitment []*Influx
	Growth      *growth.Growth
	Maturation  *Maturation
	Transitions []*Transition
	Straying    []*Straying
	Spawning    []*Spawning
	Migration   []*Migration

	// These describe the stock in results, and change nothing in it.
	Species       string
	Mature        formula.Expr // the share that counts as spawning biomass
	ReferenceAges []int        // fishing mortality is the mean over these; nil for the highest at any age
}

// LivesIn reports whether the stock has fish in an area.
func (s *Stock) LivesIn(area int) bool { return slices.Contains(s.Areas, area) }

// Cells returns env with `age` running down the stock's ages and `length` along its grid.
func (s *Stock) Cells(env formula.Env) formula.Env {
	return s.Ages.On(s.Lengths.On(env))
}

// Ages is the ages from Min to Max, in years.
type Ages struct{ Min, Max int }

// Len is the number of ages.
func (a Ages) Len() int { return a.Max - a.Min + 1 }

// On returns env with `age` running down the ages.
func (a Ages) On(env formula.Env) formula.Env {
	return env.With(formula.Age, formula.Once(env, a, func() graph.Value {
		ages := make([]float64, a.Len())
		for i := range ages {
			ages[i] = float64(a.Min + i)
		}
		return env.Graph.Column(ages)
	}))
}

// shifted returns the operator that makes fish of these ages older by some
// years and puts them in the rows of to. Those beyond its ends go in the end rows.
func (a Ages) shifted(g *graph.Graph, years int, to Ages) graph.Matrix {
	entries := make([]graph.Entry, a.Len())
	for i := range entries {
		entries[i] = graph.Entry{Row: min(max(a.Min+i+years, to.Min), to.Max) - to.Min, Col: i, Weight: 1}
	}
	return g.Sparse(to.Len(), a.Len(), entries)
}

// Feeds returns the stocks that receive fish from this one.
func (s *Stock) Feeds() []*Stock {
	var into []*Stock
	if s.Maturation != nil {
		into = append(into, s.Maturation.Into...)
	}
	for _, t := range s.Transitions {
		into = append(into, t.Into...)
	}
	for _, st := range s.Straying {
		into = append(into, st.Into...)
	}
	for _, sp := range s.Spawning {
		into = append(into, sp.Into...)
	}
	return into
}
