package dsl

import (
	"strconv"

	"shoal/dsl/internal/syntax"
	"shoal/formula"
	"shoal/stock"
)

var bySteadyCell = byCell &^ formula.Sizes

var equilibriumSpec = &blockSpec{
	kind: "equilibrium",
	doc: "In place of `initial`: the stock starts in the state that the steps of its first year would repeat for ever, without deviations in recruitment. " +
		"Fleets and predators play no part in it; each step leaves (1 − harvest)·exp(−fishing·dt) of the fish. With neither, the start is unfished. " +
		"The results gain `depletion`: spawning biomass as a share of that in the unfished equilibrium.",
	attrs: []attrSpec{
		{name: "harvest", doc: "the share of the fish taken in a step, such as `h0 * logistic(l50: 50, slope: 0.2)`", vars: bySteadyCell, otherwise: "0"},
		{name: "fishing", doc: "fishing mortality, per year", vars: bySteadyCell, otherwise: "0"},
		{name: "recruits", vars: formula.Parameters, optional: true,
			doc: "the number that each recruitment or spawning of the stock gives; by default a recruitment's own `number`, and for spawning the R that solves R = recruits(R × spawners per recruit)"},
		{name: "deviation", doc: "the start is multiplied by exp(deviation), such as `early[age]`", vars: bySteadyCell, otherwise: "0"},
		{name: "years", otherwise: strconv.Itoa(stock.SettlingYears), doc: "for a stock whose oldest fish migrate, stray, mature or make a transition, unless a transition takes them all: the years that they are left to settle, " +
			"which leaves an error of exp(−Z·years); other stocks are exact"},
	},
}

var deviationAttr = attrSpec{name: "deviation", doc: "the recruits are multiplied by exp(deviation), such as `dev[year]`, except in an equilibrium", vars: formula.Local, optional: true}

func (n *node) equilibrium(s *stock.Stock) *stock.Equilibrium {
	if len(s.Initial) > 0 {
		n.Errorf(n.Pos, "%s has both an equilibrium and initial fish", s.Name).Mendf("keep one")
	}
	return &stock.Equilibrium{
		Pos: n.Pos, Recruits: n.formula("recruits"), Harvest: n.formula("harvest"), Fishing: n.formula("fishing"),
		Deviation: n.formula("deviation"), Years: n.integer("years", 0, 1000),
	}
}

func init() {
	specialForms["selected_biomass"] = (*scope).selectedSize
	specialForms["selected_number"] = (*scope).selectedSize
}

// selectedSize binds selected_biomass(stocks, share): Σ share × biomass over the cells of the stocks, in all areas.
func (s *scope) selectedSize(e *syntax.Call) formula.Expr {
	total := formula.Expr(formula.Const(0))
	args, ok := s.required(e, "stocks", "share")
	if !ok {
		s.failed = true
		return total
	}
	if s.allowed&formula.Sizes == 0 {
		s.fail(e.Pos, "%s has no value here", e.Name).Mendf("use it in a process of a stock or a fleet")
	}
	outside := s.allowed
	s.allowed = outside&formula.Local | formula.Aged | formula.Length.Uses()
	share := s.bind(args[1])
	s.allowed = outside
	for _, st := range named(s.binder, s.words(s.literal(args[0])), "stock", s.model.Stocks, stockName) {
		size := formula.Size{Stocks: []int{st.Index}, Biomass: e.Name == "selected_biomass"}
		total = formula.Named("+").Of(total, &formula.Selected{Size: size, Share: share, Cells: st.Cells})
	}
	return total
}
