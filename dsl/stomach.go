package dsl

import (
	"slices"

	"shoal/fleet"
	"shoal/formula"
	"shoal/likelihood"
)

func init() {
	addTerm("stomach_content", "What predators have eaten. By predator length the model's value is the total for all of them; by age it is for one.",
		[]attrSpec{
			dataAttr("year, step, prey, amount, the predator's age or length_min and length_max, and any of area, sd and stomachs"),
			{name: "predators", doc: "the stocks whose stomachs were sampled"},
			{name: "function", otherwise: "sum_of_squares", doc: "`sum_of_squares` of the shares of prey; `amounts`, Σ stomachs·(μ − o)²/sd²; " +
				"`ratios`, the same for shares; or `numbers`, multinomial in the numbers of prey"},
			epsilonAttr, areaClassesAttr, ageClassesAttr, lengthClassesAttr,
		}, bindStomachs,
		&blockSpec{
			kind: "prey", labels: "NAME", many: true, doc: "A class of prey, as the column `prey` names it.",
			attrs: []attrSpec{
				{name: "stocks", doc: "the stocks or other food in it; by default the one of the same name", optional: true},
				{name: "lengths", doc: "the least and greatest length of prey in it; by default any", optional: true},
				{name: "digestion", doc: "multiplies what was eaten; `length` is the middle of `lengths`", vars: formula.Timed | formula.Length.Uses(), otherwise: "1"},
			},
		})
}

func bindStomachs(n *node, c *likelihood.Component) {
	hunters := slices.DeleteFunc(slices.Clone(n.model.Web.Predators), func(p *fleet.Predator) bool { return p.Stock == nil })
	predators := pick(n, "predators", "predator", hunters, predatorName)
	function := n.choice("function", "sum_of_squares", "amounts", "ratios", "numbers")
	l := layout{value: "amount", count: "stomachs", sd: "sd", layer: "prey", layers: []string{}, ages: true, lengths: true, counts: true}

	var source likelihood.Layered
	for _, p := range n.blocks("prey") {
		p.claim("prey of " + c.Name)
		diet := &likelihood.Diet{
			Predators: predators, Prey: pick(p, "stocks", "stock", n.model.Web.Prey, preyName),
			Lengths: p.grid("lengths", nil), Digestion: p.formula("digestion"), InNumbers: function == "numbers",
		}
		if !p.has("stocks") {
			diet.Prey = named(n.binder, p.Labels, "stock", n.model.Web.Prey, preyName)
		}
		if diet.Lengths == nil && diet.Digestion.Uses().Has(formula.Length) || diet.Lengths != nil && diet.Lengths.Len() > 1 {
			p.Errorf(p.at("lengths"), "prey %s needs one range of lengths", p.name()).Mendf("write it as `lengths = 4..20`")
		}
		source, l.layers = append(source, diet), append(l.layers, p.name())
	}
	if len(source) == 0 {
		n.Errorf(n.Pos, "%s has no classes of prey", n.title()).Mendf("add a block such as `prey capelin { }` for each")
	}

	var measure likelihood.Measure = likelihood.SumOfSquares{Across: likelihood.AcrossLayers}
	switch function {
	case "amounts", "ratios":
		measure, l.needs = likelihood.Standardised{Shares: function == "ratios"}, []string{"stomachs", "sd"}
	case "numbers":
		measure = likelihood.PreyCounts{Multinomial: likelihood.Multinomial{Across: likelihood.AcrossLayers, Epsilon: n.positive("epsilon")}}
	}
	c.Term, c.Data = &likelihood.Comparison{Source: source, Measure: measure}, n.data(l)
	if c.Data.Ages != nil && c.Data.Lengths != nil {
		n.Errorf(n.at("data"), "predators are classed by both age and length").Mendf("use one or the other")
	}
}
