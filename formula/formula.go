// Package formula holds the expressions of a model. Wherever a model takes a
// number it takes a formula: of parameters, of variables such as age and length,
// and of look-ups in tables.
//
// A formula is never run. Env.Eval lays it out on the graph, where length is a
// row and age a column, so one formula covers a whole age × length matrix and
// has a gradient.
package formula

import (
	"shoal/internal/base/diag"
	"shoal/internal/engine/graph"
)

// Expr is a formula.
type Expr interface {
	// Uses tells what the formula depends on.
	Uses() Variables
	build(*Env) graph.Value
}

// Const is a number.
type Const float64

// Uses returns no variables.
func (Const) Uses() Variables            { return 0 }
func (c Const) build(e *Env) graph.Value { return e.Graph.Scalar(float64(c)) }

// Param is a parameter, by its place in the model's list.
type Param int

// Uses returns Parameters.
func (Param) Uses() Variables            { return Parameters }
func (p Param) build(e *Env) graph.Value { return e.param(p) }

// Parameter is a number that a user sets or a search estimates.
type Parameter struct {
	Name         string
	Value        float64
	Lower, Upper float64 // ±Inf where there is none
	Estimated    bool
	Log          bool // searched on a log scale
	Random       bool // if it is Estimated, it is integrated out, on the scale that Log gives; it has no bounds
	Phase        int  // the first phase of a fit in which it moves
	Pos          diag.Pos
	// Vector is shared by the parameters that are one quantity in several years, ages or the like.
	Vector string
}

// Size is the total biomass (kg) or number of some stocks at the time of asking.
type Size struct {
	Stocks  []int
	Areas   []int // nil for all
	Biomass bool
}

// Uses returns Sizes.
func (*Size) Uses() Variables            { return Sizes }
func (s *Size) build(e *Env) graph.Value { return e.sizes(s) }

// SpawningBiomass is that of some stocks at the start of the year, or of the year Lag years before.
// The run's first year stands for any earlier one.
type SpawningBiomass struct {
	Stocks []int
	Lag    int
}

// Uses returns Sizes.
func (*SpawningBiomass) Uses() Variables { return Sizes }

func (s *SpawningBiomass) build(e *Env) graph.Value {
	if e.spawning == nil {
		return e.Graph.Scalar(0)
	}
	return e.spawning(s)
}

// Func is a formula written in Go. It is laid out anew at each use, so it may read the state of a simulation.
type Func func(Env) graph.Value

// Uses returns Sizes.
func (Func) Uses() Variables            { return Sizes }
func (f Func) build(e *Env) graph.Value { return f(*e) }

// Laid is a formula for a value that is already on the graph.
func Laid(v graph.Value) Expr { return Func(func(Env) graph.Value { return v }) }

// Product multiplies formulas.
func Product(x, y Expr, more ...Expr) Expr { return Named("*").Of(append([]Expr{x, y}, more...)...) }

// Value works out a formula that uses no variables, at the parameters' present values.
func Value(x Expr, params []Parameter) (float64, error) {
	if x.Uses()&Parameters == 0 {
		params = nil
	}
	return (&Calculator{params: params}).Value(x)
}

// Calculator works out many formulas that use no variables or parameters, faster than Value. Its zero value is ready for use.
type Calculator struct {
	params []Parameter
	env    Env
	left   int // formulas until its graph is replaced, so that it stays small
}

// Value works out one.
func (c *Calculator) Value(x Expr) (float64, error) {
	if number, ok := x.(Const); ok {
		return float64(number), nil
	}
	if c.left == 0 || c.env.Problems.Err() != nil {
		c.env, c.left = NewEnv(graph.New(), c.params, nil), 100
	}
	c.left--
	values, _ := x.build(&c.env).Constant()
	return values[0], c.env.Problems.Err()
}
