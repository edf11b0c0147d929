package gadget

import (
	"math"
	"strconv"
	"strings"

	"shoal/dsl/internal/syntax"
)

// interval holds every value that a formula can take.
type interval struct{ lo, hi float64 }

var anything = interval{math.Inf(-1), math.Inf(1)}

func (v interval) nonzero() bool { return v.lo >= tiny || v.hi <= -tiny }

func hull(values ...float64) interval {
	v := interval{math.Inf(1), math.Inf(-1)}
	for _, x := range values {
		if math.IsNaN(x) {
			return anything
		}
		v = interval{min(v.lo, x), max(v.hi, x)}
	}
	return v
}

// span bounds a formula over the bounds of its switches. It shows where a guard of Gadget's cannot act.
func (r *reader) span(e expr) interval {
	switch e := e.(type) {
	case *syntax.Number:
		return hull(e.Value)
	case *syntax.Name:
		if sw := r.switches.nodes[e]; sw != nil && sw.given {
			return hull(sw.Lower, sw.Upper, sw.Value)
		}
	case *syntax.Unary:
		if x := r.span(e.X); e.Op == "-" {
			return interval{-x.hi, -x.lo}
		}
	case *syntax.Binary:
		return combine(r.span(e.X), e.Op, r.span(e.Y))
	case *syntax.Call:
		return r.spanOfCall(e)
	}
	return anything
}

func combine(x interval, op string, y interval) interval {
	switch {
	case op == "+":
		return hull(x.lo+y.lo, x.hi+y.hi)
	case op == "-":
		return hull(x.lo-y.hi, x.hi-y.lo)
	case op == "*":
		return hull(x.lo*y.lo, x.lo*y.hi, x.hi*y.lo, x.hi*y.hi)
	case op == "/" && y.nonzero():
		return hull(x.lo/y.lo, x.lo/y.hi, x.hi/y.lo, x.hi/y.hi)
	case op == "^" && x.lo > 0:
		return hull(math.Pow(x.lo, y.lo), math.Pow(x.lo, y.hi), math.Pow(x.hi, y.lo), math.Pow(x.hi, y.hi))
	}
	return anything
}

var rising = map[string]func(float64) float64{"exp": math.Exp, "log": math.Log, "log10": math.Log10, "sqrt": math.Sqrt}

func (r *reader) spanOfCall(c *syntax.Call) interval {
	switch {
	case rising[c.Name] != nil:
		x := r.span(c.Args[0].Value)
		return hull(rising[c.Name](x.lo), rising[c.Name](x.hi))
	case c.Name == "sigmoid" || c.Name == "logistic":
		return interval{0, 1}
	case c.Name == "timeline":
		var values []expr
		for _, row := range c.Args[0].Value.(*syntax.Table).Rows {
			values = append(values, placeOf(c).formulaOf(row.Cells[len(row.Cells)-1]))
		}
		return r.spanOfAll(values)
	case strings.HasPrefix(c.Name, "by_"):
		return r.spanOfAll(mapped(c.Args, func(a syntax.Arg) expr { return a.Value }))
	}
	return anything
}

func (r *reader) spanOfAll(formulas []expr) interval {
	var ends []float64
	for _, f := range formulas {
		v := r.span(f)
		ends = append(ends, v.lo, v.hi)
	}
	return hull(ends...)
}

// isShort reports whether x can be written in few digits.
func isShort(x float64) bool {
	digits, _, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	return len(digits) <= 12 && !math.IsInf(x, 0)
}

// atDefaults evaluates a formula as Gadget does while reading, when switches have their defaults.
func (r *reader) atDefaults(e expr) float64 {
	x := mapped(operands(e), func(inner *expr) float64 { return r.atDefaults(*inner) })
	switch e := e.(type) {
	case *syntax.Number:
		return e.Value
	case *syntax.Unary:
		if e.Op == "-" {
			return -x[0]
		}
		return truth(x[0] == 0)
	case *syntax.Binary:
		return operators[e.Op](x[0], x[1])
	case *syntax.Call:
		return evaluateCall(strings.TrimPrefix(e.Name, "gadget_"), x)
	}
	if sw := r.switches.nodes[e]; sw != nil {
		return sw.initial
	}
	return math.Pi
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

var operators = map[string]func(a, b float64) float64{
	"+":   func(a, b float64) float64 { return a + b },
	"-":   func(a, b float64) float64 { return a - b },
	"*":   func(a, b float64) float64 { return a * b },
	"/":   divide,
	"^":   math.Pow,
	"<":   func(a, b float64) float64 { return truth(a < b) },
	">":   func(a, b float64) float64 { return truth(a > b) },
	"==":  func(a, b float64) float64 { return truth(a == b) },
	"!=":  func(a, b float64) float64 { return truth(a != b) },
	"and": func(a, b float64) float64 { return truth(a != 0 && b != 0) },
	"or":  func(a, b float64) float64 { return truth(a != 0 || b != 0) },
}

func divide(a, b float64) float64 {
	if math.Abs(a) < tiny {
		return 0
	}
	return a / b
}

func evaluateCall(name string, x []float64) float64 {
	switch name {
	case "if":
		return x[1+int(truth(x[0] == 0))]
	case "divide":
		return divide(x[0], x[1])
	case "reciprocal":
		return divide(truth(x[0] != 0), x[0])
	case "abs":
		return math.Abs(x[0])
	case "sin":
		return math.Sin(x[0])
	case "cos":
		return math.Cos(x[0])
	}
	if name != "exp" && x[0] < tiny {
		return 0
	}
	return rising[name](x[0])
}
