package dsl

import (
	"cmp"
	"slices"

	"shoal/fleet"
	"shoal/formula"
	"shoal/growth"
	"shoal/stock"
)

var feedingSpec = &blockSpec{
	kind: "feeding",
	doc: "The stock is a predator. With Φ = Σ (suitability·energy·biomass)^preference over all prey, its feeding level is " +
		"Φ/(Φ + half_feeding·months), and each prey gives its share of Φ.",
	attrs: []attrSpec{
		{name: "max_consumption", doc: "the most energy that one fish can eat in a month", vars: byLength | formula.Weight.Uses()},
		{name: "half_feeding", doc: "the food at which the feeding level is ½; with 0 it is always 1", vars: byLength, otherwise: "0"},
		{name: "lengths", doc: "coarser length groups for the predators", optional: true},
	},
	blocks: []*blockSpec{{
		kind: "eats", labels: "PREY, …", many: true, doc: "Some stocks or other food that it eats.",
		attrs: []attrSpec{
			{name: "suitability", doc: "how suitable prey of each length is for predators of each length", vars: byLength | formula.PredatorLength.Uses()},
			{name: "preference", doc: "above 1, it turns to prey that is plentiful", vars: formula.Local, otherwise: "1"},
		},
	}},
}

var foodSpec = &blockSpec{
	kind: "food", labels: "NAME", many: true,
	doc: "Prey that is not modelled. It is whole again in every step.",
	attrs: []attrSpec{
		areasAttr,
		{name: "amount", doc: "its biomass, kg; a formula or a table", vars: formula.Local},
		{name: "lengths", doc: "its least and greatest length", otherwise: "0..2"},
		{name: "energy", doc: "the energy in a kilogram of it", vars: formula.Local, otherwise: "1"},
	},
}

var fleetSpec = &blockSpec{
	kind: "fleet", labels: "NAME", many: true,
	doc: "A fishery or survey. Give at most one of `landings`, `numbers`, `effort` and `f`, as a formula or a table by year, step and area. " +
		"With none, it is a survey that samples and removes nothing.",
	attrs: []attrSpec{
		areasAttr,
		{name: "landings", doc: "the biomass that it takes in a step and area, kg", vars: formula.Local, optional: true},
		{name: "numbers", doc: "the number of fish that it takes", vars: formula.Local, optional: true},
		{name: "effort", doc: "it takes effort·catchability·dt of the fully suitable fish", vars: formula.Local, optional: true},
		{name: "f", doc: "fishing mortality a year: F = f·catchability·suitability competes with M, by Baranov's equation", vars: formula.Local, optional: true},
		{name: "instantaneous", doc: "take the landings or numbers by Baranov's equation, solving for F", otherwise: "false"},
		{name: "max_f", doc: "the highest F a year that is tried in solving for it; what that can't take is a shortfall", otherwise: "5"},
	},
	blocks: []*blockSpec{{
		kind: "catches", labels: "STOCK, …", many: true, doc: "Some stocks that it catches.",
		attrs: append([]attrSpec{
			{name: "suitability", doc: "its selection, such as `logistic(l50: 50, slope: 0.2)`", vars: byCell},
			{name: "catchability", doc: "multiplies effort or f", vars: formula.Local, otherwise: "1"},
			{name: "weight", doc: "the weight of a fish in the catch, kg; by default that in the stock", vars: byCell, optional: true},
			{name: "price", doc: "the value of a kilogram landed", vars: byCell, optional: true},
		}, retentionAttrs...),
	}, {
		kind: "quota", doc: "Multiplies effort by a rate that depends on the biomass in the area.",
		attrs: []attrSpec{
			{name: "rate", doc: "the multiplier", vars: formula.Local | formula.Biomass.Uses()},
			{name: "stocks", doc: "the stocks whose biomass counts; by default each stock's own", optional: true},
			{name: "annual", doc: "set the rate in a year's first step, and hold it", otherwise: "false"},
		},
	}},
}

var retentionAttrs = []attrSpec{
	{name: "retention", vars: byCell, optional: true, doc: "the share of the catch that is landed; by default all. With this or a size limit, the fleet's " +
		"name stands for its landings, NAME.discards for the rest, and NAME.dead_discards for the part of that which dies"},
	{name: "min_size", doc: "length groups whose midpoint is below this are discarded", vars: formula.Calendar, optional: true},
	{name: "max_size", doc: "length groups whose midpoint is above this are discarded", vars: formula.Calendar, optional: true},
	{name: "discard_mortality", doc: "the share of discarded fish that dies; by default all", vars: byCell, optional: true},
}

// retention sets what a link lands and discards. What the block does not give stays as it is.
func (n *node) retention(link *fleet.Link) {
	if n.has("retention") || n.has("min_size") || n.has("max_size") {
		link.Retention = cmp.Or(n.formula("retention"), formula.Expr(formula.Const(1)))
	}
	for _, limit := range [][2]string{{"min_size", ">="}, {"max_size", "<="}} {
		if size := n.formula(limit[0]); size != nil {
			link.Retention = formula.Product(link.Retention, formula.Named(limit[1]).Of(formula.Length, size))
		}
	}
	if link.Retention == nil {
		n.refuse("without retention, min_size or max_size", "discard_mortality")
		return
	}
	link.DiscardMortality = cmp.Or(n.formula("discard_mortality"), link.DiscardMortality, formula.Expr(formula.Const(1)))
}

func init() {
	addSection(section{rank: 30, blockSpec: foodSpec, declare: declareFood, bind: bindFood})
	addSection(section{rank: 40, blockSpec: fleetSpec, declare: declareFleet, bind: bindFleet})
}

func declareFood(n *node) {
	food := &fleet.Prey{Name: n.name(), Areas: n.areas(n.allAreas()), Lengths: n.grid("lengths", growth.Even(0, 1, 1))}
	if food.Lengths.Len() > 1 {
		n.Errorf(n.at("lengths"), "other food has one length group").Mendf("write it as `1..3`")
	}
	if n.claim("actor") {
		n.model.Web.Prey = append(n.model.Web.Prey, food)
	}
}

func bindFood(n *node) {
	for _, food := range n.model.Web.Prey {
		if food.Stock == nil && food.Name == n.name() {
			food.Amount, food.Energy = n.amount("amount"), n.formula("energy")
		}
	}
}

func declareFleet(n *node) {
	n.claim("actor")
	n.model.Web.Predators = append(n.model.Web.Predators, &fleet.Predator{Name: n.name(), Pos: n.Pos, Areas: n.areas(n.allAreas())})
}

func bindFleet(n *node) {
	predators := n.model.Web.Predators
	p := predators[slices.IndexFunc(predators, func(p *fleet.Predator) bool { return p.Pos == n.Pos && p.Name == n.name() })]
	kind := n.oneOf("landings", "numbers", "effort", "f")
	byEffort := kind == "effort" || kind == "f"
	if p.Instantaneous, p.MaxF = kind == "f" || n.flag("instantaneous"), n.positive("max_f"); byEffort || kind == "" {
		n.refuse("without landings or numbers", "instantaneous")
	}
	if !p.Instantaneous {
		n.refuse("unless the fleet has f or is instantaneous", "max_f")
	} else if p.MaxF > fleet.HighestF {
		n.Errorf(n.at("max_f"), "max_f is %g", p.MaxF).Mendf("give at most %g", fleet.HighestF)
	}
	var quota *fleet.Quota
	for _, q := range n.blocks("quota") {
		quota = &fleet.Quota{Prey: pick(q, "stocks", "stock", n.model.Web.Prey, preyName), Annual: q.flag("annual"), Rate: q.formula("rate")}
		if !byEffort {
			q.Errorf(q.Pos, "a quota multiplies effort, and %s has none", p.Name).Mendf("add `effort = 1`")
		}
	}
	switch kind {
	case "":
		p.Appetite = fleet.Survey{}
	case "effort", "f":
		p.Appetite = &fleet.Effort{Amount: n.amount(kind), Quota: quota}
	default:
		p.Appetite = &fleet.Landings{Amount: n.amount(kind), InNumbers: kind == "numbers"}
	}
	catches := n.blocks("catches")
	for _, c := range catches {
		if !byEffort {
			c.refuse("without effort", "catchability")
		}
		if kind == "" {
			c.refuse("on a survey", "price", "retention", "min_size", "max_size")
		}
		link := fleet.Link{Suitability: c.formula("suitability"), Catchability: c.formula("catchability"), Weight: c.formula("weight"), Price: c.formula("price")}
		c.retention(&link)
		c.addLinks(p, link)
	}
	if slices.ContainsFunc(p.Diet, func(l *fleet.Link) bool { return l.Retention != nil }) {
		for _, part := range n.model.Web.AddDiscards(p) {
			n.claimAt("actor", part.Name, n.Pos)
		}
	}
	if len(catches) == 0 {
		n.Warnf(n.Pos, "fleet %s catches nothing", p.Name).Mendf("add `catches STOCK { suitability = … }`")
	}
}

func (n *node) feeding(s *stock.Stock) {
	predators := n.model.Web.Predators
	p := predators[slices.IndexFunc(predators, func(p *fleet.Predator) bool { return p.Stock == s })]
	p.Lengths = n.coarser("lengths", s)
	p.Appetite = &fleet.Hunger{MaxConsumption: n.formula("max_consumption"), HalfFeeding: n.formula("half_feeding")}
	for _, e := range n.blocks("eats") {
		e.addLinks(p, fleet.Link{Suitability: e.formula("suitability"), Preference: e.formula("preference")})
	}
}

// addLinks adds the prey that a block names to a predator's diet.
func (n *node) addLinks(p *fleet.Predator, link fleet.Link) {
	for _, prey := range named(n.binder, n.Labels, "stock", n.model.Web.Prey, preyName) {
		if p.Link(prey) != nil {
			n.Errorf(n.Pos, "%s already takes %s", p.Name, prey.Name).Mendf("name each prey in one block")
		}
		if prey.Stock == nil && formula.UsedBy(link.Suitability, link.Retention, link.DiscardMortality, link.Weight, link.Price)&formula.Aged != 0 {
			n.Errorf(n.at("suitability"), "%s is other food, which has no age", prey.Name).Mendf("give it a block of its own")
		}
		link := link
		link.Prey, prey.Eaten = prey, true
		p.Diet = append(p.Diet, &link)
	}
}
