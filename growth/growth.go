package growth

import (
	"slices"

	"shoal/formula"
	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
)

// Growth is how the fish of a stock gain length and weight in a step. Exactly
// one of Weight, WeightGain and NewWeight is set.
type Growth struct {
	frame.Schedule
	// Lengths is the grid on which mean growth is worked out. It may be coarser than the stock's.
	Lengths   *Grid
	Increment formula.Expr // the mean gain in length
	Spread    Spread

	// Weight is a length-weight curve: a fish gains what the curve gains between its old length and its new.
	Weight formula.Expr
	// WeightGain is the mean gain. A fish that jumps j groups, where the mean is ȷ̄, gains
	// (j − ȷ̄)·WeightExponent·W·dl/L more.
	WeightGain, WeightExponent formula.Expr
	// NewWeight is the weight of every fish after growing, by its new length.
	NewWeight formula.Expr
}

// Uses tells what the growth formulas depend on.
func (gr *Growth) Uses() formula.Variables {
	return formula.UsedBy(gr.Increment, gr.Weight, gr.WeightGain, gr.WeightExponent, gr.NewWeight) | gr.Spread.Uses()
}

// Condition is the state of the fish that growth responds to.
type Condition struct {
	// Numbers and Biomass are age × length, on the stock's grid.
	Numbers, Biomass graph.Value
	// FeedingLevel and MaxConsumption are rows on the growth grid, or scalars.
	FeedingLevel, MaxConsumption graph.Value
}

// Update is one step's growth on a stock's grid. Equal updates are ==.
type Update struct {
	// Increment is the mean gain in length of each group.
	Increment graph.Value
	// Jumps is the chance of j jumps (a row) from each group (a column).
	Jumps graph.Value

	curve     graph.Value // weight at length, or
	gains     graph.Value // the weight gained on each jump, or
	newWeight graph.Value
	ages      int // 0 if it is for any age; see ByAge
}

// ByAge joins the updates of consecutive ages into one, which grows each row of a matrix by its own. Its
// Increment has a row for each age, and its Jumps are theirs, one under another.
func ByAge(updates []Update) Update {
	g, cols, jumps := updates[0].Jumps.Graph(), updates[0].Jumps.Cols(), 0
	for _, u := range updates {
		jumps = max(jumps, u.Jumps.Rows())
	}
	stacked := func(of func(Update) graph.Value) graph.Value {
		parts := make([]graph.Value, len(updates))
		for i, u := range updates {
			parts[i] = of(u)
		}
		return g.Stack(parts...)
	}
	byJump := func(of func(Update) graph.Value) graph.Value {
		return stacked(func(u Update) graph.Value { return of(u).Broadcast(u.Jumps.Rows(), cols).Place(jumps, cols, 0, 0) })
	}
	byLength := func(of func(Update) graph.Value) graph.Value {
		if first := of(updates[0]); !slices.ContainsFunc(updates, func(u Update) bool { return of(u) != first }) {
			return first
		}
		return stacked(func(u Update) graph.Value { return of(u).Broadcast(1, cols) })
	}
	all := Update{
		Increment: stacked(func(u Update) graph.Value { return u.Increment }),
		Jumps:     byJump(func(u Update) graph.Value { return u.Jumps }),
		curve:     byLength(Update.Curve),
		newWeight: byLength(func(u Update) graph.Value { return u.newWeight }),
		ages:      len(updates),
	}
	if updates[0].gains.Valid() {
		all.gains = byJump(func(u Update) graph.Value { return u.gains })
	}
	return all
}

// Curve is the weight at length, if each fish keeps its distance from that as it grows. Otherwise it is missing.
func (u Update) Curve() graph.Value { return u.curve }

// Update works out the step's growth. If the formulas use age, here must give one.
func (gr *Growth) Update(here frame.Here, grid *Grid, c Condition) Update {
	env := gr.Lengths.On(here.Env).With(formula.FeedingLevel, c.FeedingLevel).With(formula.MaxConsumption, c.MaxConsumption)
	if gr.Uses().Has(formula.Weight) {
		pool := grid.To(here, gr.Lengths, Counting)
		env = env.With(formula.Weight, pool.Apply(c.Biomass.ColSums()).Ratio(pool.Apply(c.Numbers.ColSums())))
	}
	onGrid := func(x formula.Expr) graph.Value { return gr.Lengths.Interpolate(env, env.Eval(x), grid) }
	if gr.WeightGain != nil {
		env = env.With(formula.WeightGain, env.Eval(gr.WeightGain))
	}
	u := Update{Increment: onGrid(gr.Increment)}
	u.Jumps = gr.Spread.Jumps(grid.On(here.Env), grid, u.Increment)

	switch {
	case gr.NewWeight != nil:
		u.newWeight = onGrid(gr.NewWeight)
	case gr.WeightGain != nil:
		gained := grid.Paths(env, u.Jumps.Rows()).Increment
		beyondMean := gained.Sub(u.Jumps.Mul(gained).ColSums())
		weight := c.Biomass.ColSums().Ratio(c.Numbers.ColSums())
		slope := here.Eval(gr.WeightExponent).Mul(weight).Div(grid.Midpoints(env))
		u.gains = onGrid(gr.WeightGain).Add(beyondMean.Mul(slope))
	case keepsWeightless(here):
		// Fish of no weight must keep exactly none, which the rounding in Along would spoil.
		after := here.With(formula.Length, grid.Paths(env, u.Jumps.Rows()).After)
		u.gains = after.Eval(gr.Weight).Sub(grid.On(here.Env).Eval(gr.Weight))
	default:
		u.curve = grid.On(here.Env).Eval(gr.Weight)
	}
	return u
}

// Carry moves numbers up the grid. The last group keeps those that would pass it.
func (u Update) Carry(numbers graph.Value) graph.Value { return u.jump(numbers, u.Jumps) }

// jump multiplies fish, which may be only the oldest, by what each jump does to them.
func (u Update) jump(fish, bands graph.Value) graph.Value {
	if u.ages == 0 {
		return fish.MatMul(graph.Banded(bands))
	}
	return fish.MatMulByRow(bands.LastRows(bands.Rows() / u.ages * fish.Rows()))
}

// Apply grows the fish. A cell left with next to no fish or no biomass is emptied.
func (u Update) Apply(numbers, biomass graph.Value) (grownNumbers, grownBiomass graph.Value) {
	if u.curve.Valid() {
		n, excess := u.Along(numbers, biomass.Sub(numbers.Mul(u.curve)))
		return n, n.Mul(u.curve).Add(excess)
	}
	n := u.Carry(numbers)
	if u.newWeight.Valid() {
		n = n.Keep(n)
		return n, n.Mul(u.newWeight)
	}
	b := u.Carry(biomass).Add(u.jump(numbers, u.Jumps.Mul(u.gains)))
	n = n.Keep(b)
	return n, b.Keep(n)
}

// Along is Apply for fish whose biomass is N·Curve + excess. The excess may have rows for only the oldest ages.
func (u Update) Along(numbers, excess graph.Value) (grownNumbers, grownExcess graph.Value) {
	n := u.Carry(numbers)
	if !excess.IsZero() {
		excess = u.Carry(excess)
	}
	n = n.Keep(n.Mul(u.curve).Add(excess.Place(n.Rows(), n.Cols(), n.Rows()-excess.Rows(), 0)))
	return n, excess.Mask(n.LastRows(excess.Rows()))
}

// Paths describes each jump (a row) from each group (a column).
type Paths struct {
	After     graph.Value // the length arrived at
	Increment graph.Value // the length gained, as if the grid went on for ever
	ToLast    graph.Value // 1 where the jump ends in the last group
}

// Paths returns the paths of 0 to jumps − 1 groups.
func (g *Grid) Paths(env formula.Env, jumps int) Paths {
	type paths struct {
		on    *Grid
		jumps int
	}
	return formula.Once(env, paths{g, jumps}, func() Paths {
		n, last := g.Len(), g.Len()-1
		graph.Claim(3 * jumps * n)
		after, increment, toLast := make([]float64, jumps*n), make([]float64, jumps*n), make([]float64, jumps*n)
		for i := range after {
			j, from := i/n, i%n
			to := min(from+j, last)
			after[i] = g.Mid(to)
			increment[i] = g.Mid(to) - g.Mid(from) + float64(from+j-to)*g.Width(last)
			if to == last {
				toLast[i] = 1
			}
		}
		return Paths{env.Graph.Const(jumps, n, after), env.Graph.Const(jumps, n, increment), env.Graph.Const(jumps, n, toLast)}
	})
}

// Keeping is the part of the grown biomass that comes from the biomass before: all of it, unless weights are set anew.
func (u Update) Keeping(biomass graph.Value) graph.Value {
	if u.newWeight.Valid() {
		return biomass.Times(0)
	}
	return u.Carry(biomass)
}
