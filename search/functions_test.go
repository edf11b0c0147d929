package search

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// term is one component in closed form. It adds its gradient to grad.
type term func(x, grad []float64) float64

// formula is an objective made of terms. It panics outside the bounds.
type formula struct {
	parameters []Parameter
	terms      []term
	scores     []float64
}

func (f *formula) Scores(x []float64) []float64 {
	for i, q := range f.parameters {
		if !(q.Lower <= x[i] && x[i] <= q.Upper) {
			panic(fmt.Sprintf("%s = %g is outside its bounds", q.Name, x[i]))
		}
	}
	for i, t := range f.terms {
		f.scores[i] = t(x, make([]float64, len(x)))
	}
	return f.scores
}

func (f *formula) Gradient(x []float64, seed func(scores, seeds []float64), grad []float64) []float64 {
	seeds := make([]float64, len(f.terms))
	seed(f.Scores(x), seeds)
	clear(grad)
	for i, t := range f.terms {
		g := make([]float64, len(x))
		t(x, g)
		for k := range g {
			grad[k] += seeds[i] * g[k]
		}
	}
	return f.scores
}

// box returns parameters with the same bounds.
func box(lower, upper float64, start ...float64) []Parameter {
	var parameters []Parameter
	for i, x := range start {
		parameters = append(parameters, Parameter{Name: fmt.Sprint("x", i), Start: x, Lower: lower, Upper: upper})
	}
	return parameters
}

func problemOf(parameters []Parameter, terms ...term) Problem {
	p := Problem{Parameters: parameters, New: func() Objective {
		return &formula{parameters, terms, make([]float64, len(terms))}
	}}
	for i := range terms {
		p.Components = append(p.Components, Component{Name: fmt.Sprint("c", i), Weight: 1})
	}
	return p
}

// rosenbrock has its minimum of 0 at (1, …, 1).
func rosenbrock(x, g []float64) (f float64) {
	for i := range len(x) - 1 {
		a, b := x[i+1]-x[i]*x[i], 1-x[i]
		f += 100*a*a + b*b
		g[i] += -400*a*x[i] - 2*b
		g[i+1] += 200 * a
	}
	return f
}

// beale has its minimum of 0 at (3, 0.5).
func beale(x, g []float64) (f float64) {
	for i, c := range []float64{1.5, 2.25, 2.625} {
		k := float64(i + 1)
		r := c - x[0]*(1-math.Pow(x[1], k))
		f += r * r
		g[0] -= 2 * r * (1 - math.Pow(x[1], k))
		g[1] += 2 * r * x[0] * k * math.Pow(x[1], k-1)
	}
	return f
}

// rastrigin has a minimum near every whole point, and the least, 0, at the origin.
func rastrigin(x, g []float64) (f float64) {
	for i, v := range x {
		f += 10 + v*v - 10*math.Cos(2*math.Pi*v)
		g[i] += 2*v + 20*math.Pi*math.Sin(2*math.Pi*v)
	}
	return f
}

// squares is the squared distance from centre.
func squares(centre ...float64) term {
	return func(x, g []float64) (f float64) {
		for i, c := range centre {
			f += (x[i] - c) * (x[i] - c)
			g[i] += 2 * (x[i] - c)
		}
		return f
	}
}

func repeat(v float64, n int) []float64 { return slices.Repeat([]float64{v}, n) }

func minimize(t *testing.T, p Problem, s Settings) Result {
	t.Helper()
	r, err := Minimize(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s = %v, want %v to within %g", what, got, want, tolerance)
	}
}
