package formula

import (
	"shoal/internal/base/diag"
	"shoal/internal/engine/graph"
)

// Env gives the variables their values. It is copied, never changed, to set one.
type Env struct {
	*shared
	vars  values
	sizes func(*Size) graph.Value
	// spawning is nil until a simulation has begun.
	spawning func(*SpawningBiomass) graph.Value
	branch   *branch                // while a formula is being laid out
	replaced *map[Param]graph.Value // see WithParams
}

// shared is common to all environments of one graph.
type shared struct {
	Graph *graph.Graph
	// Problems gathers what only shows while building, such as a year missing from a table.
	Problems *diag.List

	values  []float64 // of the parameters
	inputs  map[Param]graph.Value
	built   map[use]graph.Value
	kept    map[any]any // see Once
	queried []*queries
}

// use is a formula with the values of the variables that it reads.
type use struct {
	expr Expr
	Setting
}

// Setting is the values of some variables and parameters. A formula that uses no others is the same wherever they are.
type Setting struct {
	vars     [len(values{})]graph.Key
	replaced *map[Param]graph.Value
}

// values holds those of the variables, and then the age and weight of a predator.
type values [variableCount + 2]graph.Value

// NewEnv starts an environment in which params[free[i]] is the graph's input i.
// The other parameters are constants, so whatever depends on them alone folds away.
func NewEnv(g *graph.Graph, params []Parameter, free []int) Env {
	values, inputs := make([]float64, len(params)), make(map[Param]graph.Value, len(free))
	for i := range params {
		values[i] = params[i].Value
	}
	for input, i := range free {
		inputs[Param(i)] = g.Input(input)
	}
	return Env{
		shared: &shared{Graph: g, Problems: &diag.List{}, values: values, inputs: inputs, built: map[use]graph.Value{}, kept: map[any]any{}},
		sizes:  func(*Size) graph.Value { return g.Scalar(0) },
	}
}

// With returns the environment with v set to value.
func (e Env) With(v Variable, value graph.Value) Env {
	e.vars[v] = value
	return e
}

// WithNumber returns the environment with v set to a constant.
func (e Env) WithNumber(v Variable, value float64) Env {
	return e.With(v, e.Graph.Scalar(value))
}

// WithParams returns the environment with some parameters given other values, in place of any that it replaced before.
func (e Env) WithParams(values map[Param]graph.Value) Env {
	e.replaced = &values
	return e
}

func (e *Env) param(p Param) graph.Value {
	if e.replaced != nil {
		if value, ok := (*e.replaced)[p]; ok {
			return value
		}
	}
	if input, free := e.inputs[p]; free {
		return input
	}
	return e.Graph.Scalar(e.values[p])
}

// value reports a variable that is missing. The language refuses most such formulas sooner, with their place.
func (e *Env) value(v Variable) graph.Value {
	if e.vars[v].Valid() {
		return e.vars[v]
	}
	return Once(*e, v, func() graph.Value {
		doing := e.Graph.Scope()
		e.Problems.Errorf(diag.Pos{}, "the %s of %s goes by %s, which those fish don't have", doing.Process, doing.Subject, v).
			Mendf("give their stock `lengths`, or go by age")
		return e.Graph.Scalar(0)
	})
}

// WithSizes returns the environment with the sizes of stocks given by sizes.
func (e Env) WithSizes(sizes func(*Size) graph.Value) Env {
	e.sizes = sizes
	return e
}

// WithSpawning returns the environment with the spawning biomass of stocks given by spawning.
func (e Env) WithSpawning(spawning func(*SpawningBiomass) graph.Value) Env {
	e.spawning = spawning
	return e
}

// Eval lays x out on the graph. The result has the joint shape of the variables that x uses.
func (e Env) Eval(x Expr) graph.Value {
	if c, plain := x.(Const); plain {
		return e.Graph.Scalar(float64(c))
	}
	uses := x.Uses()
	if uses&Sizes != 0 {
		return e.layOut(x)
	}
	key := use{x, e.Setting(uses)}
	value, ok := e.built[key]
	if !ok {
		value = e.layOut(x)
		e.built[key] = value
	}
	return value
}

// layOut is apart from Eval, so that the environment is copied to the heap only if there is something to build.
//
//go:noinline
func (e Env) layOut(x Expr) graph.Value {
	e.branch = nil // the result is kept for other uses, so it must hold in every cell
	return x.build(&e)
}

// Setting returns the present values of what a formula uses, but for the sizes of stocks.
func (e *Env) Setting(uses Variables) Setting {
	if uses.Has(Cohort) {
		uses |= Set(Year, Age)
	}
	var s Setting
	for v := range uses.All() {
		s.vars[v] = e.vars[v].Key()
	}
	if uses&Parameters != 0 {
		s.replaced = e.replaced
	}
	if uses&ofPredator != 0 {
		for i := int(variableCount); i < len(e.vars); i++ {
			s.vars[i] = e.vars[i].Key()
		}
	}
	return s
}

// Once calls build the first time that it meets key on this graph, and returns that result ever after.
// The graph would share the nodes anyway; this saves laying them out again in every step.
// Give each purpose a key type of its own.
func Once[K comparable, V any](e Env, key K, build func() V) V {
	if value, ok := e.kept[key].(V); ok {
		return value
	}
	value := build()
	e.kept[key] = value
	return value
}
