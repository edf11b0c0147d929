package dsl

import (
	"math"
	"slices"

	"shoal/formula"
	"shoal/likelihood"
)

// measureSpec is a `function` of a distribution. Its shares sum to 1 across the given direction unless it has one of its own.
type measureSpec struct {
	name, doc string
	bind      func(n *node, d *likelihood.Data, across likelihood.Across) likelihood.Measure
}

var measures = []measureSpec{
	{"sum_of_squares", "Σ (o/Σo − μ/Σμ)²", func(_ *node, _ *likelihood.Data, across likelihood.Across) likelihood.Measure {
		return likelihood.SumOfSquares{Across: across}
	}},
	{"stratified", "the same across the ages of each length class, for samples that were stratified by length", func(_ *node, _ *likelihood.Data, across likelihood.Across) likelihood.Measure {
		return likelihood.SumOfSquares{Across: max(across, likelihood.AcrossAges)}
	}},
	{"multinomial", "twice the multinomial negative log-likelihood, with k shares of at least 1/(kε); across the ages of each length class if there are several", func(n *node, d *likelihood.Data, across likelihood.Across) likelihood.Measure {
		if len(d.Ages) > 1 && (d.Lengths != nil || n.project.Gadget != nil) {
			across = max(across, likelihood.AcrossAges)
		}
		return likelihood.Multinomial{Across: across, Epsilon: n.positive("epsilon")}
	}},
	{"multinomial_likelihood", "the multinomial negative log-likelihood of o fish in each class, Σ ln o! − ln n! − Σ o·ln p, with n = Σo and p = μ/Σμ + 10⁻¹²", func(n *node, d *likelihood.Data, across likelihood.Across) likelihood.Measure {
		return n.countsMeasure(d, across)
	}},
	{"dirichlet_multinomial", "the same for overdispersed counts, with the Dirichlet parameters theta·n·p; the effective sample size is (1 + theta·n)/(1 + theta)", func(n *node, d *likelihood.Data, across likelihood.Across) likelihood.Measure {
		n.require("theta")
		return n.countsMeasure(d, across)
	}},
	{"lognormal", "Σ ln sigma + ½ ln 2π + ½ (ln(o/μ)/sigma)² over the cells with o > 0, for numbers that are raised to the whole catch or survey", func(n *node, _ *likelihood.Data, _ likelihood.Across) likelihood.Measure {
		n.require("sigma")
		sd := n.formula("sigma")
		n.above0(n.value("sigma"), sd, "sigma")
		return likelihood.Lognormal{SD: sd, Constants: n.keepsConstants(sd)}
	}},
	{"shifted_multinomial", "ln Σ(μ + ε) − Σ o·ln(μ + ε)/Σo", func(n *node, _ *likelihood.Data, _ likelihood.Across) likelihood.Measure {
		return likelihood.ShiftedMultinomial{Epsilon: n.positive("epsilon")}
	}},
	{"pearson", "Σ (μ − o)²/(μ + ε)", func(n *node, _ *likelihood.Data, _ likelihood.Across) likelihood.Measure {
		return likelihood.Pearson{Epsilon: n.positive("epsilon")}
	}},
	{"gamma", "Σ o/(μ + ε) + ln(μ + ε)", func(n *node, _ *likelihood.Data, _ likelihood.Across) likelihood.Measure {
		return likelihood.Gamma{Epsilon: n.positive("epsilon")}
	}},
	{"log_ratio", "ln(Σo/Σμ)²", func(*node, *likelihood.Data, likelihood.Across) likelihood.Measure {
		return likelihood.LogRatio{}
	}},
	{"autoregressive_normal", "Σ dᵀV⁻¹d + ln det V, where d is the difference in shares by length and V follows from sigma and lags", func(n *node, _ *likelihood.Data, _ likelihood.Across) likelihood.Measure {
		n.require("sigma")
		return &likelihood.AutoregressiveNormal{Sigma: n.formula("sigma"), Lags: n.formulas("lags")}
	}},
	{"logistic_normal", "Σ (ν − ν̄)²/sigma² + (k − 1)·ln sigma, where ν is the difference in log shares over the k lengths of an age", func(n *node, _ *likelihood.Data, _ likelihood.Across) likelihood.Measure {
		n.require("sigma")
		return &likelihood.LogisticNormal{Sigma: n.formula("sigma")}
	}},
}

func (n *node) countsMeasure(d *likelihood.Data, across likelihood.Across) likelihood.Measure {
	m := likelihood.Counts{Across: across, Size: n.formula("sample_size"), Theta: n.formula("theta"), Constants: n.flag("constants")}
	n.above0(n.value("sample_size"), m.Size, "sample_size")
	n.above0(n.value("theta"), m.Theta, "theta")
	fractional := func(x float64) bool { return x != math.Round(x) }
	if m.Size == nil && slices.ContainsFunc(d.Samples, func(s *likelihood.Sample) bool { return slices.ContainsFunc(s.Observed, fractional) }) {
		n.Warnf(n.at("data"), "%s has fractions, and is scored as if it held the numbers of fish measured", d.File).
			Mendf("for shares or raised numbers, give `sample_size`")
	}
	return m
}

// measureOptions lists the functions that each option is for.
var measureOptions = []struct {
	attr      string
	functions []string
}{
	{"theta", []string{"dirichlet_multinomial"}},
	{"sample_size", []string{"multinomial_likelihood", "dirichlet_multinomial"}},
	{"constants", []string{"multinomial_likelihood", "dirichlet_multinomial", "lognormal"}},
	{"given", []string{"multinomial_likelihood", "dirichlet_multinomial", "sum_of_squares"}},
}

// given reads the direction in which a sample's cells are shares.
func (n *node) given(d *likelihood.Data, across likelihood.Across) likelihood.Across {
	switch {
	case across == likelihood.AcrossLayers:
		n.refuse("on shares of stocks", "given")
		return across
	case !n.has("given"):
		return across
	case len(d.Samples) > 0 && (len(d.Ages) < 2 || d.Lengths == nil):
		n.Errorf(n.at("given"), "%s does not have both ages and lengths", d.File).Mendf("give it the columns age, length_min and length_max, or remove `given`")
	}
	if n.choice("given", "length", "age") == "age" {
		return likelihood.AcrossLengths
	}
	return likelihood.AcrossAges
}

func distributionAttrs(columns string, own ...attrSpec) []attrSpec {
	return slices.Concat([]attrSpec{dataAttr(columns)}, own, []attrSpec{
		{name: "function", doc: "how a sample is scored", otherwise: "sum_of_squares"},
		{name: "yearly", doc: "add up the samples of each year, and score the sums", otherwise: "false"},
		epsilonAttr,
		{name: "sigma", doc: "the standard deviation, for the functions that have one", vars: formula.Parameters, optional: true},
		{name: "lags", doc: "the coefficients of autoregressive_normal", vars: formula.Parameters, optional: true},
		{name: "given", doc: "`length` scores the ages within each length class, as for otoliths that were picked by length; `age` scores the lengths within each age", optional: true},
		{name: "sample_size", doc: "the number of fish to which each sample is scaled, for multinomial_likelihood and dirichlet_multinomial; by default the data are counts", vars: formula.Year.Uses(), optional: true},
		{name: "theta", doc: "that of dirichlet_multinomial; the larger, the nearer to multinomial", vars: formula.Parameters | formula.Year.Uses(), optional: true},
		constantsAttr, areaClassesAttr, ageClassesAttr, lengthClassesAttr,
	}, ageingAttrs)
}

var distributionLayout = layout{value: "number", ages: true, lengths: true, counts: true, adds: true, yearly: true}

func init() {
	addTerm("catch_distribution", "The ages and lengths in a catch.",
		distributionAttrs("year, step, number, and any of area, age, length_min and length_max", fleetsAttr, caughtAttr, cappedAttr),
		func(n *node, c *likelihood.Component) {
			catch := n.catch()
			n.compare(c, &catch, distributionLayout, likelihood.AcrossAll)
			switch m := c.Term.(*likelihood.Comparison).Measure.(type) {
			case likelihood.SumOfSquares:
				catch.Coarse = m.Across == likelihood.AcrossAll
			case likelihood.Counts:
				catch.Coarse = m.Across == likelihood.AcrossAll
			case likelihood.Multinomial:
				catch.Coarse = m.Across == likelihood.AcrossAll
			}
		})

	addTerm("stock_distribution", "How the catch of each age and length is shared among stocks, such as the share that is mature.",
		distributionAttrs("year, step, stock, number, and any of area, age, length_min and length_max", fleetsAttr, caughtAttr, cappedAttr),
		func(n *node, c *likelihood.Component) {
			catch, l := n.catch(), distributionLayout
			var source likelihood.Layered
			l.layer, l.layers = "stock", []string{}
			for i, s := range catch.Stocks {
				one := catch
				one.Stocks = catch.Stocks[i : i+1]
				source, l.layers = append(source, &one), append(l.layers, s.Name)
			}
			n.compare(c, source, l, likelihood.AcrossLayers)
		})

	addTerm("survey_distribution", "The ages and lengths of the fish in the sea, as a survey sees them at the end of a step.",
		distributionAttrs("year, step, number, and any of area, age, length_min and length_max", stocksAttr, attrSpec{
			name: "expected", doc: "what the survey sees of the `number` in each class", vars: byCell | formula.Number.Uses(), otherwise: "number",
		}),
		func(n *node, c *likelihood.Component) {
			source, l := &likelihood.Abundance{Stocks: n.stocksOrAll(), Expected: n.formula("expected")}, distributionLayout
			l.yearly = false
			n.compare(c, source, l, likelihood.AcrossAll)
			uses := source.Expected.Uses()
			if len(c.Data.Samples) > 0 && (uses.Has(formula.Length) && c.Data.Lengths == nil || uses&formula.Aged != 0 && c.Data.Ages == nil) {
				n.Errorf(n.at("expected"), "this depends on length or age, and the data have no such classes").
					Mendf("use a catch_distribution with a fleet that has no landings")
			}
		})
}

// compare reads a distribution's data and function.
func (n *node) compare(c *likelihood.Component, source likelihood.Source, l layout, across likelihood.Across) {
	c.Data = n.data(l)
	names := make([]string, len(measures))
	for i, m := range measures {
		names[i] = m.name
	}
	measure := measures[slices.Index(names, n.choice("function", names...))]
	for _, option := range measureOptions {
		if !slices.Contains(option.functions, measure.name) {
			n.refuse("with the function "+measure.name, option.attr)
		}
	}
	c.Term = &likelihood.Comparison{Source: source, Measure: measure.bind(n, c.Data, n.given(c.Data, across)), Yearly: n.flag("yearly")}
}
