package dsl

import (
	"shoal/fleet"
	"shoal/formula"
)

var harvestSpec = &blockSpec{
	kind: "harvest_rule", labels: "NAME", many: true,
	doc: "Sets a catch limit each year, TAC = (1 − inertia)·rate·fishable biomass + inertia·last TAC, " +
		"and multiplies the landings of its fleets by their shares of it.",
	attrs: []attrSpec{
		{name: "fleets", doc: "the fleets that take the limit; give them `landings = 1` in those steps"},
		{name: "shares", doc: "the share of each; equal by default", vars: formula.Timed, optional: true},
		{name: "step", doc: "the step at whose end the stock is assessed"},
		{name: "first_year", doc: "the year of the first limit"},
		{name: "rate", doc: "the harvest rate; `biomass` is the trigger biomass", vars: formula.Timed | formula.Biomass.Uses()},
		{name: "inertia", doc: "the weight of last year's limit", vars: formula.Timed, otherwise: "0"},
		{name: "delays", doc: "how many steps later each part of the limit is taken"},
		{name: "delay_shares", doc: "the size of each part; equal by default", vars: formula.Timed, optional: true},
		{name: "assessment_error", doc: "multiplies the biomass seen", vars: formula.Timed, otherwise: "1"},
		{name: "implementation_error", doc: "multiplies the catch taken", vars: formula.Timed, otherwise: "1"},
	},
	blocks: []*blockSpec{{
		kind: "assess", labels: "STOCK, …", many: true, doc: "Some stocks that the rule looks at.",
		attrs: []attrSpec{
			{name: "fishable", doc: "the share that counts towards the fishable biomass", vars: byCell, otherwise: "1"},
			{name: "trigger", doc: "the share that counts towards the trigger biomass", vars: byCell, otherwise: "1"},
		},
	}},
}

func init() { addSection(section{rank: 50, blockSpec: harvestSpec, bind: bindHarvestRule}) }

func bindHarvestRule(n *node) {
	n.claim("harvest rule")
	r := &fleet.HarvestRule{
		Name: n.name(), Step: n.integer("step", 1, len(n.model.Calendar.Months)), FirstYear: n.integer("first_year", 0, latestYear),
		Rate: n.formula("rate"), Inertia: n.formula("inertia"), Fleets: n.fleets(), Delays: n.integers("delays", 0, maxListed),
		AssessmentError: n.formula("assessment_error"), ImplementationError: n.formula("implementation_error"),
	}
	r.Shares, r.DelayShares = n.shares("shares", len(n.names("fleets"))), n.shares("delay_shares", len(r.Delays))
	for _, f := range r.Fleets {
		if _, ok := f.Appetite.(*fleet.Landings); !ok {
			n.Errorf(n.at("fleets"), "fleet %s has no landings for the rule to multiply", f.Name).Mendf("give it `landings`")
		}
	}
	for _, a := range n.blocks("assess") {
		for _, s := range named(n.binder, a.Labels, "stock", n.model.Stocks, stockName) {
			r.Assessed = append(r.Assessed, fleet.Assessed{Stock: s, Fishable: a.formula("fishable"), Trigger: a.formula("trigger")})
		}
	}
	n.model.Web.Rules = append(n.model.Web.Rules, r)
}
