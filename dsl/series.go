package dsl

import (
	"math"
	"slices"

	"shoal/formula"
	"shoal/internal/quirk"
	"shoal/likelihood"
)

func init() {
	addTerm("index", "An index of abundance. Each class in each area is a series, scored as Σ w·(y − intercept − slope·x)², "+
		"where y is the index and x the model's value, or their logarithms.",
		[]attrSpec{
			dataAttr("year, step, index, and any of area, age, length_min, length_max and weight (w); for effort, fleet"),
			{name: "of", doc: "what it follows: `stock` at the end of the step, the `catch` of some fleets, or their `effort`; by default catch if fleets are given", optional: true},
			stocksAttr,
			{name: "fleets", doc: "the fleets whose catch or effort it follows", optional: true},
			{name: "biomass", doc: "follow biomass, not numbers", otherwise: "false"},
			{name: "scale", doc: "`log` or `linear`", otherwise: "log"},
			{name: "slope", doc: "by default estimated by least squares; 1 on a log scale makes the index proportional", vars: formula.Parameters, optional: true},
			{name: "intercept", doc: "by default estimated by least squares; on a log scale it is the log catchability", vars: formula.Parameters, optional: true},
			cappedAttr, areaClassesAttr, ageClassesAttr, lengthClassesAttr,
		}, bindIndex)

	addTerm("catch_weight", "The biomass caught, for fleets with effort: Σ (ln(μ + ε) − ln(o + ε))².",
		[]attrSpec{
			dataAttr("year, biomass, and any of step and area; without step, rows are for whole years"),
			fleetsAttr, caughtAttr, epsilonAttr, areaClassesAttr,
			{name: "yearly", doc: "add up the rows of each year, and score the sums", otherwise: "false"},
		},
		func(n *node, c *likelihood.Component) {
			catch := n.catch()
			c.Data = n.data(layout{value: "biomass", yearly: true})
			c.Term = &likelihood.Comparison{
				Source:  &likelihood.Landed{Fleets: catch.Fleets, Stocks: catch.Stocks},
				Measure: likelihood.LogSquares{Epsilon: n.positive("epsilon")}, Yearly: n.flag("yearly"), Series: true,
			}
		})

	addTerm("area_distribution", "How stocks are shared among areas at the end of a step: Σ (o/Σo − μ/Σμ)².",
		[]attrSpec{
			dataAttr("year, step, area and amount"), stocksAttr, areaClassesAttr,
			{name: "biomass", doc: "compare biomass, not numbers", otherwise: "true"},
		},
		func(n *node, c *likelihood.Component) {
			c.Data = n.data(layout{value: "amount"})
			c.Term = &likelihood.AreaShares{Abundance: likelihood.Abundance{Stocks: n.stocksOrAll(), Biomass: n.flag("biomass")}}
		})

	addTerm("catch_statistics", "The mean length or weight in a catch: Σ number·(μ − mean)²/variance.",
		[]attrSpec{
			dataAttr("year, step, number, mean, and any of area, age and sd; for weight, also length_min and length_max"),
			fleetsAttr, caughtAttr, {name: "of", doc: "`length` or `weight`", otherwise: "length"}, varianceAttr,
			cappedAttr, areaClassesAttr, ageClassesAttr, lengthClassesAttr,
		},
		func(n *node, c *likelihood.Component) {
			term := &likelihood.Statistics{Catch: n.catch(), OfWeight: n.choice("of", "length", "weight") == "weight"}
			if !term.OfWeight {
				n.refuse("on mean lengths", "lengths")
			}
			n.statistics(c, term, layout{ages: true, lengths: term.OfWeight, yearly: true})
		})
}

var varianceAttr = attrSpec{
	name: "variance", otherwise: "none",
	doc: "`none` for 1, `given` for sd², or `modelled` for that of length in the modelled catch",
}

func (n *node) statistics(c *likelihood.Component, term *likelihood.Statistics, l layout) {
	l.value, l.count, l.sd, l.needs = "mean", "number", "sd", []string{"number"}
	switch n.choice("variance", "none", "given", "modelled") {
	case "given":
		term.Variance, l.needs = likelihood.GivenVariance, append(l.needs, "sd")
	case "modelled":
		if term.Variance = likelihood.ModelledVariance; term.OfWeight {
			n.Errorf(n.at("variance"), "the model has no variance of weight").Mendf("use `given` or `none`")
		}
	}
	c.Term, c.Data = term, n.data(l)
}

func bindIndex(n *node, c *likelihood.Component) {
	term := &likelihood.Index{Log: n.choice("scale", "log", "linear") == "log", Slope: n.formula("slope"), Intercept: n.formula("intercept")}
	l := layout{value: "index", count: "weight", ages: true, lengths: true, adds: true}
	of := n.choice("of", "stock", "catch", "effort")
	if !n.has("of") && n.has("fleets") {
		of = "catch"
	}
	catch := n.catch()
	switch of {
	case "stock":
		n.refuse("on an index of the stock", "fleets")
		term.Source = &likelihood.Abundance{Stocks: n.stocksOrAll(), Biomass: n.flag("biomass")}
	case "catch":
		n.require("fleets")
		catch.Biomass, l.yearly = n.flag("biomass"), true
		term.Source = &catch
	default:
		n.require("fleets")
		n.refuse("on an index of effort", "ages", "lengths")
		l = layout{value: "index", count: "weight", layer: "fleet", layers: []string{}, yearly: true}
		var source likelihood.Layered
		for _, f := range catch.Fleets {
			source, l.layers = append(source, &likelihood.Effort{Fleet: f, Stocks: catch.Stocks}), append(l.layers, f.Name)
		}
		term.Source = source
	}
	c.Term, c.Data = term, n.data(l)
	if term.Log && !slices.Contains(n.model.Quirks, quirk.IndexZeros) {
		n.dropZeros(c.Data)
	}
}

// dropZeros leaves out the observations that have no logarithm.
func (n *node) dropZeros(d *likelihood.Data) {
	const reason = "zero, on a log scale"
	for _, s := range d.Samples {
		for i, x := range s.Observed {
			if x != 0 {
				continue
			}
			if s.Observed[i] = math.NaN(); d.Dropped[reason] == 0 {
				pos := d.Pos
				pos.Line, pos.Col = s.Line, 0
				n.Warnf(pos, "%s has zeros, which have no logarithm and are left out", d.File).Mendf("add a small amount to keep them, or use `scale = linear`")
			}
			d.Dropped[reason]++
		}
	}
}
