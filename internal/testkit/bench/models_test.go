package bench

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"shoal/dsl"
	"shoal/internal/engine/graph"
	"shoal/internal/testkit/repo"
)

// compiled is a model ready to run, with its estimated parameters as the inputs.
type compiled struct {
	*graph.Program
	x, weights []float64
}

func compile(tb testing.TB, path string) compiled {
	tb.Helper()
	return compileWith(tb, path, dsl.Options{})
}

func compileWith(tb testing.TB, path string, options dsl.Options) compiled {
	tb.Helper()
	project, err := dsl.Load(path, options)
	if err != nil {
		tb.Fatal(err)
	}
	model := project.Model
	free := model.Estimated()
	simulation, err := model.Simulate(free)
	if err != nil {
		tb.Fatal(err)
	}
	c := compiled{Program: simulation.Compile(), x: model.Values(free)}
	for _, component := range model.Components {
		c.weights = append(c.weights, component.Weight)
	}
	return c
}

var realModels = []string{"anchovy", "cod", "wolffish", "barents", "noba-haddock", "noba-capelin", "big-skate/model.shoal"}

func eachRealModel(b *testing.B, run func(b *testing.B, path string)) {
	b.Helper()
	for _, name := range realModels {
		b.Run(strings.TrimSuffix(name, "/model.shoal"), func(b *testing.B) { run(b, repo.Real(b, name)) })
	}
}

// load times everything from the files to the first score.
func load(b *testing.B, path string) {
	b.Helper()
	b.ReportAllocs()
	for b.Loop() {
		c := compile(b, path)
		c.NewEvaluator().Eval(c.x)
	}
}

func evaluate(b *testing.B, path string) {
	b.Helper()
	c := compile(b, path)
	e := c.NewEvaluator()
	e.Eval(c.x)
	for b.Loop() {
		e.Eval(c.x)
	}
}

// differentiate also reports the memory that the program and one evaluator hold.
func differentiate(b *testing.B, path string) {
	b.Helper()
	before := heap()
	c := compile(b, path)
	e, grad := c.NewEvaluator(), make([]float64, len(c.x))
	seed := func(_, seeds []float64) { copy(seeds, c.weights) }
	e.Gradient(c.x, seed, grad)
	for b.Loop() {
		e.Gradient(c.x, seed, grad)
	}
	b.ReportMetric((heap()-before)/1e6, "MB")
	runtime.KeepAlive(e)
}

// move changes each parameter in turn and keeps every other change, as
// annealing does. One iteration is a whole sweep; ns/move is the mean within it.
func move(b *testing.B, path string) {
	b.Helper()
	c := compile(b, path)
	e, x, moves := c.NewEvaluator(), slices.Clone(c.x), 0
	e.Near(x)
	for b.Loop() {
		for i, old := range x {
			x[i] = old*(1+1e-12) + 1e-15
			e.Near(x)
			if moves++; moves%2 == 0 {
				e.Keep()
			} else {
				x[i] = old
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(moves), "ns/move")
}

func BenchmarkLoad(b *testing.B)       { eachRealModel(b, load) }
func BenchmarkEvaluation(b *testing.B) { eachRealModel(b, evaluate) }
func BenchmarkGradient(b *testing.B)   { eachRealModel(b, differentiate) }
func BenchmarkMove(b *testing.B)       { eachRealModel(b, move) }
