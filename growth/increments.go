package growth

import (
	"math"

	"shoal/formula"
	"shoal/internal/engine/graph"
)

// Continuous is a spread in which a fish grows by a random length X (Drouineau et al. 2006). With F the
// distribution function of X, the chance that a fish of the group [l, l + h) passes the length u is
//
//	1 − F(u − l − h/2)                         from the midpoint
//	(E(X − u + l + h)⁺ − E(X − u + l)⁺) / h    from anywhere in the group
//
// No fish shrinks: the lower tail stays where it is. The largest jump takes the upper tail.
type Continuous struct {
	Family    Family
	Departure Departure
	// The variance of X is Scatter·μ, or (Scatter·μ)², or Scatter², by the Rule.
	Rule    Rule
	Scatter formula.Expr
	MaxJump int // 0 for no limit
}

// Family is the distribution of an increment.
type Family int

// The families.
const (
	Normal Family = iota
	Gamma
	Lognormal
)

// Rule is how the variance of an increment follows its mean.
type Rule int

// The rules.
const (
	ConstantDispersion Rule = iota
	ConstantCV
	ConstantSD
)

// Departure is where in its group a fish is taken to be.
type Departure int

// The departures.
const (
	Uniform Departure = iota
	Midpoint
	LowerEdge
)

// Uses returns what Scatter uses.
func (c *Continuous) Uses() formula.Variables { return c.Scatter.Uses() }

// Jumps implements Spread.
func (c *Continuous) Jumps(env formula.Env, grid *Grid, increment graph.Value) graph.Value {
	type continuous struct {
		*Continuous
		grid          *Grid
		mean, scatter graph.Value
	}
	key := continuous{c, grid, formula.Positive(increment), env.Eval(c.Scatter)}
	return formula.Once(env, key, func() graph.Value { return c.jumps(grid, key.mean, key.scatter) })
}

func (c *Continuous) jumps(grid *Grid, mean, scatter graph.Value) graph.Value {
	g, n := mean.Graph(), grid.Len()
	most := n - 1
	if c.MaxJump > 0 {
		most = min(most, c.MaxJump)
	}
	all := g.Scalar(1).Broadcast(1, n)
	if most == 0 {
		return all
	}
	x := increments{c.Family, mean, c.variance(mean, scatter)}
	var passing graph.Value // row j is the chance of more than j jumps
	switch c.Departure {
	case Midpoint:
		passing = x.above(grid.distances(g, 0.5, 1, most))
	case LowerEdge:
		passing = x.above(grid.distances(g, 0, 1, most))
	case Uniform:
		passing = x.aboveFromAnywhere(grid, most)
	}
	// Without a mean there is no variance either, and no growth, unless the increment is normal with a fixed sd.
	if c.Family != Normal || c.Rule != ConstantSD {
		passing = graph.If(g.Scalar(slack).Less(mean), passing, g.Scalar(0))
	}
	passing = passing.Broadcast(most, n)
	return formula.Positive(g.Stack(all, passing).Sub(passing.Place(most+1, n, 0, 0)))
}

func (c *Continuous) variance(mean, scatter graph.Value) graph.Value {
	switch c.Rule {
	case ConstantDispersion:
		return scatter.Mul(mean)
	case ConstantCV:
		return formula.Square(scatter.Mul(mean))
	default:
		return formula.Square(scatter)
	}
}

// distances is how far it is from a point in each group (a column), given as a share of its width, to the lower
// edges of the groups from first to last above it (the rows). Past its end the grid goes on as its last group.
func (g *Grid) distances(on *graph.Graph, point float64, first, last int) graph.Value {
	n := g.Len()
	cols := n
	if g.IsEven() { // all groups are alike, so where their growth is too it is worked out once
		cols = 1
	}
	graph.Claim((last - first + 1) * cols)
	cells := make([]float64, 0, (last-first+1)*cols)
	for j := first; j <= last; j++ {
		for l := range cols {
			edge := g.Edges[min(l+j, n)] + float64(max(0, l+j-n))*g.Width(n-1)
			cells = append(cells, edge-g.Edges[l]-point*g.Width(l))
		}
	}
	return on.Const(last-first+1, cols, cells)
}

// increments is the distribution of growth from each group.
type increments struct {
	Family
	mean, variance graph.Value
}

// above is P(X > x), for x > 0.
func (d increments) above(x graph.Value) graph.Value {
	switch d.Family {
	case Gamma:
		return d.gammaTail(x, 0)
	case Lognormal:
		return d.lognormalTail(x, -0.5)
	default:
		return d.mean.Sub(x).Div(d.variance.Sqrt()).NormalCDF()
	}
}

// excess is E(X − x)⁺, for x ≥ 0.
func (d increments) excess(x graph.Value) graph.Value {
	var part graph.Value // of the mean, from increments above x
	switch d.Family {
	case Gamma:
		part = d.gammaTail(x, 1)
	case Lognormal:
		part = d.lognormalTail(x, 0.5)
	default:
		gap := d.mean.Sub(x)
		density := formula.Square(gap).Div(d.variance).Times(-0.5).Exp().Times(1 / math.Sqrt(2*math.Pi))
		return gap.Mul(d.above(x)).Add(d.variance.Sqrt().Mul(density))
	}
	return graph.If(x, d.mean.Mul(part).Sub(x.Mul(d.above(x))), d.mean)
}

// gammaTail is the upper tail of the gamma distribution with scale V/μ and shape μ²/V + raised.
func (d increments) gammaTail(x graph.Value, raised float64) graph.Value {
	rate := d.mean.Div(d.variance)
	return formula.Complement(x.Mul(rate).GammaCDF(d.mean.Mul(rate).Plus(raised)))
}

// lognormalTail is Φ(ln(μ/x)/s + shift·s), with s² = ln(1 + V/μ²).
func (d increments) lognormalTail(x graph.Value, shift float64) graph.Value {
	s := d.variance.Div(formula.Square(d.mean)).Log1p().Sqrt()
	return d.mean.Log().Sub(x.Log()).Div(s).Add(s.Times(shift)).NormalCDF()
}

// aboveFromAnywhere is the chance of more than 0 to most − 1 jumps, for fish that lie evenly within their groups.
func (d increments) aboveFromAnywhere(grid *Grid, most int) graph.Value {
	g, n := d.mean.Graph(), grid.Len()
	widths := grid.distances(g, 0, 1, 1)
	if grid.IsEven() { // one group's top is the next one's bottom, which halves the work
		excess := d.excess(grid.distances(g, 0, 0, most)).Broadcast(most+1, n)
		return excess.Slice(0, most, 0, n).Sub(excess.Slice(1, most+1, 0, n)).Div(widths)
	}
	return d.excess(grid.distances(g, 1, 1, most)).Sub(d.excess(grid.distances(g, 0, 1, most))).Div(widths)
}
