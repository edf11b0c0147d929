package dsl

import (
	"shoal/formula"
	"shoal/likelihood"
)

func init() {
	addTerm("understocking", "Charges for fish that were asked for and were not there: Σ (kg missing)^power over steps and areas.",
		[]attrSpec{
			{name: "predators", doc: "the fleets or stocks whose shortfall counts; by default all that max_ratio cuts", optional: true},
			{name: "power", doc: "the exponent", otherwise: "2"},
		},
		func(n *node, c *likelihood.Component) {
			c.Term = &likelihood.Understocking{Predators: pick(n, "predators", "predator", n.model.Web.Predators, predatorName), Power: n.positive("power")}
		})

	addTerm("migration_penalty", "Charges for migration shares outside 0..1, and for rows that don't sum to 1: (Σ excess^p₀)^p₁.",
		[]attrSpec{{name: "stock", doc: "the stock that migrates"}, {name: "powers", doc: "p₀ and p₁", otherwise: "[2, 1]"}},
		func(n *node, c *likelihood.Component) {
			term := &likelihood.MigrationPenalty{}
			stocks, powers := n.stocks("stock"), n.items(n.value("powers"))
			if len(n.names("stock")) != 1 || len(powers) != len(term.Powers) {
				n.Errorf(n.Pos, "%s needs one stock and two powers", n.title()).Mendf("write, say: stock = cod  powers = [2, 1]")
				return
			}
			for i, power := range powers {
				term.Powers[i], _ = n.constant(power)
			}
			for _, s := range stocks {
				term.Stock, c.Term = s, term
			}
		})

	addTerm("penalty", "Any formula of the parameters.",
		[]attrSpec{{name: "value", doc: "the score", vars: formula.Parameters, otherwise: "0"}},
		func(n *node, c *likelihood.Component) { c.Term = &likelihood.Formula{Value: n.formula("value")} })
}
