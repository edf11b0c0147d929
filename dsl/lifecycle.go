package dsl

import (
	"slices"
	"strings"

	"shoal/dsl/internal/syntax"
	"shoal/formula"
	"shoal/growth"
	"shoal/stock"
)

var (
	intoAttr   = attrSpec{name: "into", doc: "the stock or stocks that receive the fish"}
	sharesAttr = attrSpec{name: "shares", doc: "the share of each receiver; they are divided by their sum, and are equal by default", vars: formula.Local, optional: true}
)

var maturationSpec = &blockSpec{
	kind: "maturation",
	doc:  "Fish move to mature stocks as they grow, if those have their age and length.",
	attrs: scheduled(intoAttr, sharesAttr, attrSpec{
		name: "ogive", vars: byCell | formula.Set(formula.Increment, formula.Weight),
		doc: "the share that matures in the step, by length after growth, such as `maturing(l50: 65, slope: 0.1)`",
	}),
}

var transitionSpec = &blockSpec{
	kind: "transition", many: true,
	doc:   "The oldest age moves to other stocks at the end of a step; at the end of a year it arrives a year older.",
	attrs: scheduled(intoAttr, sharesAttr),
}

var strayingSpec = &blockSpec{
	kind: "straying", many: true,
	doc:   "A share of the fish moves to other stocks, if those have their age and length.",
	attrs: scheduled(areasAttr, intoAttr, sharesAttr, attrSpec{name: "proportion", doc: "the share that strays", vars: byCell}),
}

var spawningSpec = &blockSpec{
	kind: "spawning", many: true,
	doc: "Spawning follows growth. With `into` it makes recruits, which enter at the youngest age of the receivers in the same step and area.",
	attrs: scheduled(areasAttr,
		attrSpec{name: "proportion", doc: "the share that spawns", vars: byCell, otherwise: "1"},
		attrSpec{name: "mortality", doc: "m for the event: a spawner survives with chance exp(−m)", vars: byCell, otherwise: "0"},
		attrSpec{name: "weight_loss", doc: "the share of its weight that a spawner loses", vars: byCell, otherwise: "0"},
		attrSpec{name: "into", doc: "the stock or stocks that receive the recruits", optional: true},
		sharesAttr,
		attrSpec{name: "output", doc: "what the spawners of a cell add to `spawners`", vars: byCell | formula.Set(formula.Number, formula.Weight, formula.Biomass), otherwise: "biomass"},
		attrSpec{name: "recruits", doc: "the number of recruits, such as `beverton_holt(most: 2e8, half: 5e7)`", vars: formula.Local | formula.Spawners.Uses(), optional: true},
		attrSpec{name: "unfished_recruits", vars: formula.Parameters, optional: true,
			doc: "R₀, the recruits without fishing; `spawners` is then a share of its value in that equilibrium, as in `recruits = r0 * beverton_holt_steepness(0.7)`"},
		deviationAttr,
		attrSpec{name: "length", doc: "the shape of their length distribution", vars: byCell, optional: true},
		attrSpec{name: "weight", doc: "the weight of a recruit, kg; by default that of the parent stock at its length", vars: byCell, optional: true},
	),
}

func (n *node) bindLifeCycle(s *stock.Stock) {
	for _, m := range n.blocks("maturation") {
		s.Maturation = &stock.Maturation{Schedule: m.schedule(), Destination: m.destination(s.Areas), Ogive: m.formula("ogive")}
		if s.Growth == nil {
			m.Errorf(m.Pos, "fish mature as they grow, and %s has no growth", s.Name).Mendf("add a growth block, or use straying")
		}
	}
	for _, t := range n.blocks("transition") {
		s.Transitions = append(s.Transitions, &stock.Transition{Schedule: t.schedule(), Destination: t.destination(s.Areas)})
	}
	for _, st := range n.blocks("straying") {
		when := st.scheduleIn(s.Areas)
		s.Straying = append(s.Straying, &stock.Straying{Schedule: when, Destination: st.destination(when.Areas), Proportion: st.formula("proportion")})
	}
	for _, sp := range n.blocks("spawning") {
		s.Spawning = append(s.Spawning, sp.spawning(s))
	}
}

// destination reads the receivers of fish that are in the given areas.
func (n *node) destination(areas []int) stock.Destination {
	d := stock.Destination{Into: n.stocks("into")}
	d.Shares = n.shares("shares", len(n.names("into")))
	if n.has("into") && len(n.names("into")) == 0 {
		n.Errorf(n.at("into"), "no stock receives the fish").Mendf("name at least one")
	}
	for _, s := range d.Into {
		if i := slices.IndexFunc(areas, func(area int) bool { return !s.LivesIn(area) }); i >= 0 {
			n.Errorf(n.at("into"), "%s does not live in area %s, where it would receive fish", s.Name, n.model.Areas[areas[i]].Name).
				Mendf("add the area to that stock")
		}
	}
	return d
}

// shares reads a formula for each of several things; by default they are equal and sum to 1.
func (n *node) shares(name string, count int) []formula.Expr {
	if !n.has(name) {
		return slices.Repeat([]formula.Expr{formula.Const(1 / float64(count))}, count)
	}
	shares := n.formulas(name)
	if len(shares) != count {
		n.Errorf(n.at(name), "there are %d %s where %d are needed", len(shares), name, count).Mendf("give one for each")
	}
	return shares
}

func (n *node) spawning(s *stock.Stock) *stock.Spawning {
	sp := &stock.Spawning{
		Schedule:   n.scheduleIn(s.Areas),
		Proportion: n.formula("proportion"), Mortality: n.formula("mortality"), WeightLoss: n.formula("weight_loss"),
	}
	if !n.has("into") {
		n.refuse("without `into`", "shares", "output", "recruits", "unfished_recruits", "deviation", "length", "weight")
		return sp
	}
	n.require("recruits")
	n.require("length")
	sp.Destination, sp.Output, sp.Recruits = n.destination(sp.Areas), n.formula("output"), n.formula("recruits")
	sp.Unfished, sp.Deviation = n.formula("unfished_recruits"), n.formula("deviation")
	if sp.Unfished == nil && n.has("recruits") {
		syntax.Rewrite(n.resolve(n.value("recruits")), func(e syntax.Expr) syntax.Expr {
			if call, ok := e.(*syntax.Call); ok && strings.HasSuffix(call.Name, "_steepness") && n.lets[call.Name] == nil {
				n.Errorf(call.Pos, "%s needs spawners as a share of the unfished", call.Name).Mendf("add `unfished_recruits = …` to the spawning")
			}
			return e
		})
	}
	sp.Sizes = stock.Sizes{Lengths: spanning(sp.Into), Shape: n.formula("length"), Weight: n.weight(n.parent)}
	return sp
}

// spanning returns a grid over the lengths of all the stocks, as fine as the finest.
func spanning(stocks []*stock.Stock) *growth.Grid {
	if len(stocks) == 0 {
		return nil
	}
	grid := stocks[0].Lengths
	for _, s := range stocks {
		if other := s.Lengths; !grid.Equal(other) {
			low, high := min(grid.Min(), other.Min()), max(grid.Max(), other.Max())
			grid = growth.Even(low, high, max(min(grid.Width(0), other.Width(0)), (high-low)/maxLengthGroups))
		}
	}
	return grid
}
