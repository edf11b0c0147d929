// Package study runs or fits a model once, and says how well that fit is known. Package many repeats
// fits, and package batch saves them.
//
// It works on any ecosystem.Model through its compiled scores and its yearly series. It reads no
// files: package project makes a Plan of what the language has read.
package study

import (
	"math"
	"sync/atomic"

	"shoal/ecosystem"
	"shoal/internal/engine/graph"
	"shoal/internal/observed"
	"shoal/likelihood"
	"shoal/search"
)

// Compiled is a model that is ready to be searched.
type Compiled struct {
	*ecosystem.Simulation
	Program *graph.Program
	Problem search.Problem
}

// Compile makes a model a function of its estimated parameters.
func Compile(m *ecosystem.Model) (*Compiled, error) {
	sim, err := m.Simulate(m.Estimated())
	if err != nil {
		return nil, err
	}
	return compiled(sim), nil
}

// Spare holds a compiled model for the first fit of it. No other may have it, since outcomes lay out more on its graph.
type Spare struct{ held atomic.Pointer[Compiled] }

// NewSpare returns one that holds c, whose model must not change.
func NewSpare(c *Compiled) *Spare {
	s := new(Spare)
	s.held.Store(c)
	return s
}

// compile is Compile, unless s holds that model. s may be nil.
func (s *Spare) compile(m *ecosystem.Model) (*Compiled, error) {
	if s != nil {
		if c := s.held.Load(); c != nil && c.Model == m && s.held.CompareAndSwap(c, nil) {
			return c, nil
		}
	}
	return Compile(m)
}

func compiled(sim *ecosystem.Simulation) *Compiled {
	m := sim.Model
	c := &Compiled{Simulation: sim, Program: sim.Compile()}
	strained := strainedProgram(sim)
	c.Problem.New = func() search.Objective { return strainable{objective{c.Program.NewEvaluator()}, strained} }
	for _, i := range sim.Free {
		p := m.Parameters[i]
		c.Problem.Parameters = append(c.Problem.Parameters, search.Parameter{
			Name: p.Name, Start: p.Value, Lower: p.Lower, Upper: p.Upper, Log: p.Log, Phase: p.Phase,
		})
	}
	for _, component := range m.Components {
		term := search.Component{Name: component.Name, Kind: kind(component), Weight: component.Weight}
		if component.Data != nil {
			term.Size, term.Level = search.Size(component.Data.Size()), level(component)
		}
		c.Problem.Components = append(c.Problem.Components, term)
	}
	return c
}

// scoresAnd compiles the components' scores, and one more after them.
func scoresAnd(sim *ecosystem.Simulation, last graph.Value) *graph.Program {
	var outputs []graph.Value
	for _, fit := range sim.Fits {
		outputs = append(outputs, fit.Score)
	}
	return sim.Env.Graph.Compile(append(outputs, last)...)
}

// level is the root mean square of a series whose residuals are in its own units, and otherwise 0.
func level(c *likelihood.Component) float64 {
	if c.Term.Role() != likelihood.Trend || c.Observes().Noise != observed.Differences {
		return 0
	}
	var squares, n float64
	for _, s := range c.Data.Samples {
		for cell, x := range s.Observed {
			if !math.IsNaN(x) {
				squares += weightOf(s, cell) * x * x
				n++
			}
		}
	}
	return math.Sqrt(squares / max(n, 1))
}

// weightOf is how many times the square of a cell's residual counts.
func weightOf(s *likelihood.Sample, cell int) float64 {
	if s.Count == nil {
		return 1
	}
	return s.Count[cell]
}

// kind says how reweighting is to treat a component.
func kind(c *likelihood.Component) search.Kind {
	switch role := c.Term.Role(); {
	case role == likelihood.Constraint:
		return search.Constraint
	case role == likelihood.Penalty || c.Form() == likelihood.NegativeLogLikelihood:
		return search.Penalty
	case role == likelihood.Trend:
		return search.Index
	}
	return search.Sample
}

// objective gives an evaluator the method names that package search asks for.
type objective struct{ *graph.Evaluator }

func (o objective) Scores(x []float64) []float64 { return o.Eval(x) }
