package ecosystem

import (
	"fmt"
	"math"
	"slices"

	"shoal/formula"
	"shoal/internal/base/frame"
	"shoal/internal/base/quirk"
	"shoal/internal/engine/graph"
	"shoal/likelihood"
)

// Simulation is a model laid out on a graph, as a function of its free parameters.
// Laying out more on it is not safe from several goroutines; running its programs is.
type Simulation struct {
	Model *Model
	// Free is the indices of the parameters that are the graph's inputs.
	Free []int
	*likelihood.History
	Fits []likelihood.Fit // one for each component
	// Quirks is those of Gadget's defects that change this model's score.
	Quirks []quirk.Quirk
}

// Simulate lays the model out. Parameters that are not free are constants.
func (m *Model) Simulate(free []int) (*Simulation, error) { return m.SimulateOn(graph.New(), free) }

// SimulateOn is Simulate on a graph that may hold other simulations. What it has in common with those, such as their past, is kept once.
func (m *Model) SimulateOn(g *graph.Graph, free []int) (*Simulation, error) {
	env := formula.NewEnv(g, m.Parameters, free)
	world := &frame.World{Calendar: m.Calendar, Areas: m.Areas, Temperature: m.Temperature, Quirks: quirk.NewSet(m.Quirks)}
	s := &Simulation{Model: m, Free: free, History: m.run(env, world)}
	for _, c := range m.Components {
		fit := c.Fit(s.History)
		if m.halves(c) {
			fit.Score = fit.Score.Times(0.5)
		}
		s.Fits = append(s.Fits, fit)
	}
	s.Quirks = world.Quirks.Met()
	return s, env.Problems.Err()
}

// Compile returns the program whose outputs are the components' scores, unweighted.
func (s *Simulation) Compile() *graph.Program {
	scores := make([]graph.Value, len(s.Fits))
	for i, fit := range s.Fits {
		scores[i] = fit.Score
	}
	return s.Env.Graph.Compile(scores...)
}

// Total is Σ weight × score. A component without weight adds nothing, even if its score is not finite.
func (m *Model) Total(scores []float64) float64 {
	total := 0.0
	for i, c := range m.Components {
		if c.Weight != 0 {
			total += c.Weight * scores[i]
		}
	}
	return total
}

// CheckFinite returns an error that says where the total at x first stopped being a number, if it did.
func (s *Simulation) CheckFinite(x, scores []float64) error {
	i := -1
	for k, c := range s.Model.Components {
		if i < 0 && c.Weight != 0 && (math.IsNaN(scores[k]) || math.IsInf(scores[k], 0)) {
			i = k
		}
	}
	if i < 0 {
		return nil
	}
	c := s.Model.Components[i]
	where, found := s.Env.Graph.Compile(s.Fits[i].Score).Blame(x)
	if !found || where.Process == "" {
		return fmt.Errorf("the score of %s is %v: check its formulas and their parameters", c.Name, scores[i])
	}
	return fmt.Errorf("the score of %s is %v; this first arose in the %s of %s in %v: check the formulas and parameters there",
		c.Name, scores[i], where.Process, where.Subject, s.Model.Calendar.At(where.Step))
}

// Reading is values from a simulation, worked out at one point.
type Reading map[graph.Value][]float64

// Read works out values at x. Missing values are skipped.
func (s *Simulation) Read(x []float64, values []graph.Value) Reading {
	reading := make(Reading, len(values))
	values = slices.DeleteFunc(slices.Clone(values), func(v graph.Value) bool {
		_, repeat := reading[v]
		reading[v] = nil
		return repeat || !v.Valid()
	})
	flat := s.Env.Graph.Compile(values...).NewEvaluator().Eval(x)
	for _, v := range values {
		n := v.Rows() * v.Cols()
		reading[v], flat = flat[:n:n], flat[n:]
	}
	return reading
}

// Backwards returns the indices that have a negative estimated slope at x.
func (s *Simulation) Backwards(x []float64) []*likelihood.Component {
	slopes := make([][]graph.Value, len(s.Fits))
	for i, c := range s.Model.Components {
		for _, line := range c.FreeLines(s.Fits[i]) {
			slopes[i] = append(slopes[i], line.Slope)
		}
	}
	all := slices.Concat(slopes...)
	if len(all) == 0 {
		return nil
	}
	reading := s.Read(x, all)
	var found []*likelihood.Component
	for i, c := range s.Model.Components {
		if slices.ContainsFunc(slopes[i], func(slope graph.Value) bool { return reading[slope][0] < 0 }) {
			found = append(found, c)
		}
	}
	return found
}
