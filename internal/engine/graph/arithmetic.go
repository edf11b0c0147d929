package graph

import (
	"math"

	"shoal/internal/engine/kernel"
)

// Add returns v + w.
func (v Value) Add(w Value) Value { return apply(kernel.Add, v, w) }

// Sub returns v − w.
func (v Value) Sub(w Value) Value { return apply(kernel.Sub, v, w) }

// Mul returns v·w, cell by cell.
func (v Value) Mul(w Value) Value { return apply(kernel.Mul, v, w) }

// Div returns v/w.
func (v Value) Div(w Value) Value { return apply(kernel.Div, v, w) }

// Ratio returns v/w, or 0 where |w| < Tiny.
func (v Value) Ratio(w Value) Value { return apply(kernel.Ratio, v, w) }

// Pow returns v to the power w.
func (v Value) Pow(w Value) Value { return apply(kernel.Pow, v, w) }

// Min returns the smaller of v and w. On a tie the gradient goes to v.
func (v Value) Min(w Value) Value { return apply(kernel.Min, v, w) }

// Max returns the larger of v and w. On a tie the gradient goes to v.
func (v Value) Max(w Value) Value { return apply(kernel.Max, v, w) }

// Less returns 1 where v < w, else 0.
func (v Value) Less(w Value) Value { return apply(kernel.Less, v, w) }

// LessEq returns 1 where v ≤ w, else 0.
func (v Value) LessEq(w Value) Value { return apply(kernel.LessEq, v, w) }

// Equal returns 1 where |v − w| < Tiny, else 0.
func (v Value) Equal(w Value) Value { return apply(kernel.Equal, v, w) }

// Keep returns v where |v| ≥ Tiny and w ≥ Tiny, else 0.
func (v Value) Keep(w Value) Value { return apply(kernel.Keep, v, w) }

// Mask returns v where w is not 0, else 0. No gradient goes to w.
func (v Value) Mask(w Value) Value { return apply(kernel.Mask, v, w) }

// GammaCDF returns the gamma distribution function at v, with shape w and scale 1.
func (v Value) GammaCDF(w Value) Value { return apply(kernel.GammaCDF, v, w) }

// Neg returns −v.
func (v Value) Neg() Value { return apply(kernel.Neg, v) }

// Exp returns eᵛ.
func (v Value) Exp() Value { return apply(kernel.Exp, v) }

// Expm1 returns eᵛ − 1.
func (v Value) Expm1() Value { return apply(kernel.Expm1, v) }

// Log returns ln v.
func (v Value) Log() Value { return apply(kernel.Log, v) }

// Log1p returns ln(1 + v).
func (v Value) Log1p() Value { return apply(kernel.Log1p, v) }

// Sqrt returns √v.
func (v Value) Sqrt() Value { return apply(kernel.Sqrt, v) }

// Abs returns |v|.
func (v Value) Abs() Value { return apply(kernel.Abs, v) }

// Sin returns sin v.
func (v Value) Sin() Value { return apply(kernel.Sin, v) }

// Cos returns cos v.
func (v Value) Cos() Value { return apply(kernel.Cos, v) }

// Erf returns the error function of v.
func (v Value) Erf() Value { return apply(kernel.Erf, v) }

// Lgamma returns ln |Γ(v)|.
func (v Value) Lgamma() Value { return apply(kernel.Lgamma, v) }

// Sigmoid returns 1/(1 + e⁻ᵛ), without overflow.
func (v Value) Sigmoid() Value { return apply(kernel.Sigmoid, v) }

// NormalCDF returns Φ(v), accurate in the lower tail.
func (v Value) NormalCDF() Value { return apply(kernel.NormalCDF, v) }

// Plus returns v + c.
func (v Value) Plus(c float64) Value { return v.Add(v.g.Scalar(c)) }

// Times returns v·c.
func (v Value) Times(c float64) Value { return v.Mul(v.g.Scalar(c)) }

// If returns a where |c| ≥ Tiny, and b elsewhere. What is not chosen may be
// NaN or infinite without harm to the value or the gradient.
func If(c, a, b Value) Value { return apply(kernel.If, c, a, b) }

// apply makes an elementwise node. It works on the smallest shape that holds
// the operands' distinct cells, and stretches the result.
func apply(op kernel.Op, operands ...Value) Value {
	g := operands[0].g
	var args [3]Value
	full, core := shape{1, 1}, shape{1, 1}
	for i, v := range operands {
		if v.g != g {
			panic("graph: an operand is missing, or belongs to another graph")
		}
		args[i] = v.core()
		full, core = full.join(v.shape()), core.join(args[i].shape())
	}
	a, b, c := args[0], args[1], args[2]
	v := simplify(op, a, b, c)
	if !v.Valid() {
		if (op == kernel.Add || op == kernel.Mul) && a.id > b.id {
			a, b = b, a
		}
		v = g.intern(node{kind: cellwise, form: kernel.Each, op: op, shape: core, args: [3]id{a.id, b.id, c.id}})
	}
	return v.stretch(full)
}

// core returns what v is a stretched copy of, or else v.
func (v Value) core() Value {
	n := v.node()
	if n.applies(kernel.Copy) {
		return v.source()
	}
	if x, ok := v.uniform(); ok && !n.scalar() {
		return v.g.Scalar(x)
	}
	return v
}

// simplify returns op(a, b, c) if an identity gives it, and else the zero Value.
func simplify(op kernel.Op, a, b, c Value) Value {
	switch op {
	case kernel.Add, kernel.Sub:
		return simplifySum(op, a, b)
	case kernel.Mul, kernel.Scale, kernel.ScaleBoth:
		return simplifyProduct(op, a, b)
	case kernel.Div, kernel.Ratio, kernel.Shrink, kernel.ShrinkRatio:
		if x, ok := b.uniform(); b.is(1) || a.IsZero() && (!ok || x != 0) {
			return a
		}
		if op == kernel.Ratio && b.IsZero() {
			return b
		}
	case kernel.Pow:
		return simplifyPower(a, b)
	case kernel.Keep:
		if x, ok := b.uniform(); a.IsZero() || ok && x < Tiny {
			return a.g.Scalar(0)
		}
	case kernel.Mask:
		if a.IsZero() {
			return a
		}
	case kernel.If:
		x, ok := a.uniform()
		if ok && math.Abs(x) < Tiny {
			return c
		}
		if ok || b == c {
			return b
		}
	case kernel.Neg:
		if a.negated() {
			return a.source()
		}
	case kernel.Min, kernel.Max:
		if a == b {
			return a
		}
	default:
	}
	return Value{}
}

func simplifySum(op kernel.Op, a, b Value) Value {
	switch {
	case b.IsZero():
		return a
	case a.IsZero() && op == kernel.Add:
		return b
	case b.negated() && op == kernel.Add:
		return a.Sub(b.source())
	case a.negated() && op == kernel.Add:
		return b.Sub(a.source())
	case b.negated():
		return a.Add(b.source())
	case op == kernel.Sub && a.node().multiplies() && b.node().kind == constant:
		return a.Add(b.Neg()) // which fuses
	}
	return Value{}
}

func (v Value) negated() bool { return v.node().op == kernel.Neg }

func simplifyProduct(op kernel.Op, a, b Value) Value {
	switch {
	case a.IsZero() || b.is(1):
		return a
	case b.IsZero() || a.is(1):
		return b
	}
	if x, ok := b.uniform(); ok && op != kernel.Mul && finite(x) {
		return a.Mul(b)
	}
	return Value{}
}

func simplifyPower(a, b Value) Value {
	switch {
	case b.is(0):
		return a.g.Scalar(1)
	case b.is(1):
		return a
	case b.is(2):
		return a.Mul(a)
	}
	return Value{}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
