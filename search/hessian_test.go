package search

import (
	"math"
	"slices"
	"testing"
)

// line is the negative log-likelihood of a straight line through points at
// t = 0…9 with a known σ of 2. Its intercept and slope come from coefficients.
func line(coefficients func(x []float64) (a, b float64, da, db []float64)) term {
	return func(x, g []float64) (f float64) {
		a, b, da, db := coefficients(x)
		for t, y := range []float64{4.1, 2.5, 7.9, 6.2, 11.5, 9.1, 13.3, 12.2, 17.4, 15.9} {
			r := a + b*float64(t) - y
			f += r * r / 8
			for i := range da {
				g[i] += r / 4 * (da[i] + db[i]*float64(t))
			}
		}
		return f
	}
}

func plainLine(x []float64) (a, b float64, da, db []float64) {
	return x[0], x[1], []float64{1, 0}, []float64{0, 1}
}

// The textbook errors of that regression, with Σ(t − 4.5)² = 82.5 and Σt² = 285.
var (
	interceptError  = 2 * math.Sqrt(0.1+4.5*4.5/82.5)
	slopeError      = 2 / math.Sqrt(82.5)
	lineCorrelation = -4.5 / math.Sqrt(28.5)
)

func uncertainty(t *testing.T, p Problem) (Uncertainty, []float64) {
	t.Helper()
	x := minimize(t, p, Settings{Stages: Local()}).Point
	u, err := Hessian(t.Context(), p, x, 2)
	if err != nil {
		t.Fatal(err)
	}
	return u, x
}

func TestLinearGaussianErrors(t *testing.T) {
	logged := box(0, 100, 1, 1)
	logged[1].Log = true
	for _, parameters := range [][]Parameter{box(-inf, inf, 0, 0), logged} {
		u, _ := uncertainty(t, problemOf(parameters, line(plainLine)))
		wantNear(t, "standard errors", u.StdErrors, []float64{interceptError, slopeError}, 1e-8)
		wantNear(t, "correlation, and the error of the mean",
			[]float64{u.Correlation(0, 1), u.StdError([]float64{1, 4.5})}, []float64{lineCorrelation, 2 / math.Sqrt(10)}, 1e-8)
	}
}

func TestParameterOnBoundHasNoError(t *testing.T) {
	parameters := box(-10, 10, 0, 0)
	parameters[0].Upper = 1
	u, _ := uncertainty(t, problemOf(parameters, line(plainLine)))
	if !slices.Equal(u.OnBound, []string{"x0"}) || !slices.Equal(u.Kept, []int{1}) || !math.IsNaN(u.StdErrors[0]) {
		t.Fatalf("%+v", u)
	}
	wantNear(t, "variance of the slope", []float64{u.Covariance.At(0, 0)}, []float64{4.0 / 285}, 1e-10)
}

func TestUndeterminedParametersHaveNoError(t *testing.T) {
	// The intercept is x0·x2, and x3 has no effect.
	u, x := uncertainty(t, problemOf(box(0, 1e6, 1, 1, 5, 1), line(func(x []float64) (a, b float64, da, db []float64) {
		return x[0] * x[2], x[1], []float64{x[2], 0, x[0]}, []float64{0, 1, 0}
	})))
	if !slices.Equal(u.Undetermined, []string{"x0", "x2", "x3"}) || !slices.Equal(u.Kept, []int{1}) {
		t.Fatalf("%+v", u)
	}
	wantNear(t, "errors of the slope and the product",
		[]float64{u.StdErrors[1], u.StdError([]float64{x[2], 0, x[0], 0})}, []float64{slopeError, interceptError}, 1e-4)
}

func TestSaddleHasNoError(t *testing.T) {
	p := problemOf(box(-1, 1, 0, 0), func(x, g []float64) float64 {
		g[0], g[1] = 100*x[0], -x[1]
		return 50*x[0]*x[0] - x[1]*x[1]/2
	})
	u, err := Hessian(t.Context(), p, p.Start(), 1)
	if err != nil || !slices.Equal(u.Undetermined, []string{"x1"}) {
		t.Errorf("%+v, error %v", u, err)
	}
}

// The score falls along x1 to a jump at 0.5, and x2 has no effect.
func TestJumpIsNotCalledUndetermined(t *testing.T) {
	p := problemOf(box(-1, 1, 0, 0.5, 0), func(x, g []float64) float64 {
		g[0], g[1] = 100*x[0], -2
		return 50*x[0]*x[0] - 2*x[1] + 10*math.Ceil(x[1]-0.5)
	})
	u, err := Hessian(t.Context(), p, p.Start(), 1)
	if err != nil || !slices.Equal(u.Steep, []string{"x1"}) || !slices.Equal(u.Undetermined, []string{"x2"}) || !slices.Equal(u.Kept, []int{0}) {
		t.Errorf("%+v, error %v", u, err)
	}
}
