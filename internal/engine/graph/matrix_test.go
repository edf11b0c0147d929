package graph

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func (tr *trial) dense(v Value) *mat.Dense { return mat.NewDense(v.Rows(), v.Cols(), tr.eval(v)) }

func (tr *trial) checkEquals(t *testing.T, v Value, want mat.Matrix) {
	t.Helper()
	if got := tr.dense(v); !mat.EqualApprox(got, want, 1e-12) || math.IsNaN(mat.Sum(got)) {
		t.Fatalf("got\n%v\nwant\n%v", mat.Formatted(got), mat.Formatted(want))
	}
}

// operators make an operator with n columns, and the same matrix in gonum's form.
var operators = map[string]func(tr *trial, n int) (Matrix, mat.Matrix){
	"dense": func(tr *trial, n int) (Matrix, mat.Matrix) {
		v := tr.matrix(1+tr.rng.IntN(4), n)
		return Dense(v), tr.dense(v)
	},
	"banded": randomBanded,
	"sparse": func(tr *trial, n int) (Matrix, mat.Matrix) {
		rows := 1 + tr.rng.IntN(20)
		entries := make([]Entry, tr.rng.IntN(30))
		for i := range entries {
			entries[i] = Entry{tr.rng.IntN(rows), tr.rng.IntN(n), tr.rng.Float64()}
		}
		return sparseAndDense(tr, rows, n, entries)
	},
	"shift": func(tr *trial, n int) (Matrix, mat.Matrix) {
		rows, d := 1+tr.rng.IntN(20), tr.rng.IntN(7)-3
		var entries []Entry
		for r := max(-d, 0); r < rows && r+d < n; r++ {
			entries = append(entries, Entry{r, r + d, 1})
		}
		return sparseAndDense(tr, rows, n, entries)
	},
}

func sparseAndDense(tr *trial, rows, cols int, entries []Entry) (Matrix, mat.Matrix) {
	want := mat.NewDense(rows, cols, nil)
	for _, e := range entries {
		want.Set(e.Row, e.Col, want.At(e.Row, e.Col)+e.Weight)
	}
	return tr.Sparse(rows, cols, entries), want
}

func randomBanded(tr *trial, n int) (Matrix, mat.Matrix) {
	bands := tr.matrix(1+tr.rng.IntN(6), n).Times(0.05)
	var entries []Entry
	for i, w := range tr.eval(bands) {
		entries = append(entries, Entry{i % n, min(i%n+i/n, n-1), w})
	}
	_, want := sparseAndDense(tr, n, n, entries)
	return Banded(bands), want
}

// eachOperator runs a check on operators of many sizes and their transposes,
// with a size for the other factor.
func eachOperator(t *testing.T, build func(*trial, int) (Matrix, mat.Matrix), check func(*testing.T, *trial, Matrix, mat.Matrix, int)) {
	t.Helper()
	for _, n := range []int{1, 2, 8, 19} {
		for _, other := range []int{1, 3, 14} {
			t.Run(fmt.Sprint(n, "×", other), func(t *testing.T) {
				tr := newTrial(uint64(100*n + other))
				m, want := build(tr, n)
				check(t, tr, m, want, other)
				check(t, tr, m.T(), want.T(), other)
			})
		}
	}
}

func TestProducts(t *testing.T) {
	for name, build := range operators {
		t.Run(name, func(t *testing.T) {
			eachOperator(t, build, func(t *testing.T, tr *trial, m Matrix, ref mat.Matrix, other int) {
				rows, cols := ref.Dims()
				left, right := tr.matrix(other, rows), tr.matrix(cols, other)
				var xm, mx mat.Dense
				xm.Mul(tr.dense(left), ref)
				mx.Mul(ref, tr.dense(right))
				tr.checkEquals(t, left.MatMul(m), &xm)
				tr.checkEquals(t, m.Apply(right), &mx)
				tr.checkGradient(t, left.MatMul(m).Add(left.Sqrt().MatMul(m)), m.Apply(right))
			})
		})
	}
}

func TestEachRowHasItsOwnBands(t *testing.T) {
	for seed := range uint64(40) {
		tr := newTrial(seed)
		rows, n, jumps := 1+tr.rng.IntN(4), 1+tr.rng.IntN(19), 1+tr.rng.IntN(12)
		left, bands := tr.matrix(rows, n), tr.matrix(rows*jumps, n)
		x, chances, want := tr.dense(left), tr.dense(bands), mat.NewDense(rows, n, nil)
		for j := range rows * jumps {
			for l := range n {
				r, to := j/jumps, min(l+j%jumps, n-1)
				want.Set(r, to, want.At(r, to)+x.At(r, l)*chances.At(j, l))
			}
		}
		tr.checkEquals(t, left.Sqrt().Div(left.Sqrt()).Mul(left).MatMulByRow(bands), want) // 0/0 fills the pads with NaN
		tr.checkGradient(t, left.MatMulByRow(bands).Add(left.Sqrt().MatMulByRow(bands)))
	}
}

func TestSolveFindsTheEquilibrium(t *testing.T) {
	eachOperator(t, randomBanded, func(t *testing.T, tr *trial, m Matrix, ref mat.Matrix, other int) {
		n, _ := ref.Dims()
		x := tr.matrix(other, n)
		y := x.Solve(m)
		tr.checkEquals(t, y.Sub(y.MatMul(m)), tr.dense(x))
		tr.checkGradient(t, y)
	})
}
