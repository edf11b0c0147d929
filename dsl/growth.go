package dsl

import (
	"maps"
	"slices"

	"shoal/dsl/internal/syntax"
	"shoal/formula"
	"shoal/growth"
	"shoal/stock"
)

var byCondition = byCell | formula.Set(formula.Weight, formula.FeedingLevel, formula.MaxConsumption)

var growthSpec = &blockSpec{
	kind: "growth",
	doc: "How fish gain length and weight in a step. In its formulas `weight` is the mean over all ages of a length group. " +
		"Give at most one of `weight`, `weight_gain` and `new_weight`.",
	attrs: []attrSpec{
		{name: "increment", doc: "the mean gain in length in the step, such as `von_bertalanffy(linf: 160, k: 0.09)`", vars: byCondition | formula.WeightGain.Uses()},
		{name: "spread", doc: "how fish scatter about that mean, such as `beta_binomial(beta: 1000, max_jump: 10)`", vars: byCell},
		{name: "lengths", doc: "coarser length groups for working out the means, which are then interpolated", optional: true},
		{name: "weight", doc: "a length-weight curve: a fish gains what it gains between the old length and the new; by default the stock's", vars: byCell, optional: true},
		{name: "weight_gain", doc: "the mean gain in weight in the step, kg", vars: byCondition, optional: true},
		{name: "weight_exponent", doc: "with `weight_gain`: a fish that grows 1% more than the mean in length gains this many per cent more weight", vars: formula.Local, otherwise: "0"},
		{name: "new_weight", doc: "the weight of every fish after growing, kg", vars: byCondition, optional: true},
	},
}

// spreadSpec is a way to scatter growth.
type spreadSpec struct {
	doc  string
	bind func(n *node, call *syntax.Call, s *stock.Stock) growth.Spread
}

var spreads = map[string]spreadSpec{
	"beta_binomial": {
		"`beta_binomial(beta, max_jump)`: the number of groups jumped is beta-binomial, from 0 to max_jump; a larger beta is narrower",
		func(n *node, call *syntax.Call, s *stock.Stock) growth.Spread {
			args, ok := n.required(call, "beta", "max_jump")
			if !ok {
				return nil
			}
			if !s.Lengths.IsEven() {
				n.Errorf(call.Pos, "beta_binomial needs length groups of one width").Mendf("give the stock lengths such as `4..130 by 2`")
			}
			jump, _ := n.whole(args[1], 1, 1000)
			return &growth.BetaBinomial{Beta: n.formulaOf("spread", args[0]), MaxJump: jump}
		},
	},
}

func (n *node) growth(s *stock.Stock) *growth.Growth {
	g := &growth.Growth{Lengths: n.coarser("lengths", s), Increment: n.formula("increment"), Spread: n.spread(s)}
	switch n.oneOf("weight", "weight_gain", "new_weight") {
	case "weight_gain":
		g.WeightGain, g.WeightExponent = n.formula("weight_gain"), n.formula("weight_exponent")
		return g
	case "new_weight":
		g.NewWeight = n.formula("new_weight")
	default:
		g.Weight = n.weight(n.parent)
	}
	n.refuse("without weight_gain", "weight_exponent")
	if g.Increment.Uses().Has(formula.WeightGain) {
		n.Errorf(n.at("increment"), "the increment uses weight_gain, which is not given").Mendf("add `weight_gain = …`")
	}
	return g
}

func (n *node) spread(s *stock.Stock) growth.Spread {
	e := n.value("spread")
	if e == nil {
		return nil
	}
	call, ok := n.resolve(e).(*syntax.Call)
	if !ok {
		n.Errorf(e.Position(), "expected a distribution").Mendf("write, say, beta_binomial(beta: 1000, max_jump: 10)")
		return nil
	}
	spec, ok := spreads[call.Name]
	if !ok {
		n.Errorf(call.Pos, "unknown spread %q", call.Name).Suggest(call.Name, slices.Collect(maps.Keys(spreads)))
		return nil
	}
	return spec.bind(n, call, s)
}
