package dsl

import (
	"slices"

	"shoal/fleet"
	"shoal/formula"
	"shoal/growth"
	"shoal/stock"
)

// What formulas may use.
var (
	byLength = formula.Local | formula.Length.Uses()
	byCell   = byLength | formula.Aged
)

var stockSpec = &blockSpec{
	kind: "stock", labels: "NAME", many: true,
	doc: "Fish that share their biology, by age and length. Mature and immature fish, or the two sexes, are separate stocks.",
	attrs: []attrSpec{
		{name: "ages", doc: "the youngest and oldest age, which is a plus group; leave it out for a stock without ages", otherwise: "0"},
		{name: "lengths", doc: "the length groups, as in `4..130 by 2`, or a list of their edges"},
		areasAttr,
		{name: "weight", doc: "the weight of a fish, kg; the default for its start, recruits and growth", vars: byCell, optional: true},
		{name: "mortality", doc: "natural mortality M, per year: N ← N·exp(−M·dt)", vars: byCell, otherwise: "0"},
		{name: "prey_lengths", doc: "coarser length groups for working out predation and catches", optional: true},
		{name: "energy", doc: "the energy in a kilogram of it, as prey", vars: formula.Local, otherwise: "1"},
		{name: "species", doc: "the population that it is reported with; by default, the stocks that it exchanges fish with", optional: true},
		{name: "mature", doc: "the share that counts as spawning biomass; by default 1, or 0 if it matures or moves into another stock and does not spawn", vars: byCell, optional: true},
		{name: "reference_ages", doc: "the ages whose mean is the reported F; by default F is the highest at any age", optional: true},
	},
	blocks: []*blockSpec{initialSpec, equilibriumSpec, recruitmentSpec, growthSpec, maturationSpec, transitionSpec, strayingSpec, spawningSpec, migrationSpec, diffusionSpec, feedingSpec},
}

func init() {
	addSection(section{rank: 20, blockSpec: stockSpec, declare: declareStock, bind: bindStock})
}

func declareStock(n *node) {
	n.claim("actor")
	s := &stock.Stock{
		Name: n.name(), Pos: n.Pos, Index: len(n.model.Stocks), Areas: n.areas(n.allAreas()),
		Ages: n.ages("ages", stock.Ages{}), Lengths: n.grid("lengths", growth.Even(0, 1, 1)),
	}
	n.model.Stocks = append(n.model.Stocks, s)
	prey := &fleet.Prey{Name: s.Name, Areas: s.Areas, Stock: s, Lengths: n.coarser("prey_lengths", s), Eaten: n.has("prey_lengths")}
	n.model.Web.Prey = append(n.model.Web.Prey, prey)
	for _, block := range n.inner {
		if block.Kind == feedingSpec.kind {
			n.model.Web.Predators = append(n.model.Web.Predators, &fleet.Predator{Name: s.Name, Pos: block.Pos, Areas: s.Areas, Stock: s})
		}
	}
}

// coarser reads length groups that must cover a stock's and be made of whole ones. By default they are the stock's.
func (n *node) coarser(name string, s *stock.Stock) *growth.Grid {
	grid := n.grid(name, s.Lengths)
	if edge, splits := s.Lengths.Splits(grid); splits {
		n.Errorf(n.at(name), "the edge %g falls inside a length group of %s (%v)", edge, s.Name, s.Pos).Mendf("use only edges that the stock has")
	} else if grid.Find(s.Lengths.Min()) < 0 || grid.Find(s.Lengths.Max()) < 0 {
		n.Errorf(n.at(name), "these groups don't cover %s, which runs from %g to %g", s.Name, s.Lengths.Min(), s.Lengths.Max()).Mendf("extend them")
	}
	return grid
}

func bindStock(n *node) {
	s := n.model.Stocks[slices.IndexFunc(n.model.Stocks, func(s *stock.Stock) bool { return s.Pos == n.Pos && s.Name == n.name() })]
	s.Mortality = n.formula("mortality")
	n.model.Web.PreyOf(s).Energy = n.formula("energy")
	n.formula("weight") // checked even if nothing falls back on it
	for _, in := range n.blocks("initial") {
		s.Initial = append(s.Initial, in.influx(s, s.Ages))
	}
	for _, e := range n.blocks("equilibrium") {
		s.Equilibrium = e.equilibrium(s)
	}
	for _, in := range n.blocks("recruitment") {
		s.Recruitment = append(s.Recruitment, in.influx(s, stock.Ages{Min: s.Ages.Min, Max: s.Ages.Min}))
	}
	for _, g := range n.blocks("growth") {
		s.Growth = g.growth(s)
	}
	n.bindLifeCycle(s)
	n.bindMigration(s)
	for _, f := range n.blocks("feeding") {
		f.feeding(s)
	}

	for _, name := range n.names("species") {
		s.Species = name.Name
	}
	s.ReferenceAges = n.integers("reference_ages", 0, maxAge)
	if s.Mature = n.formula("mature"); s.Mature == nil {
		s.Mature = formula.Const(1)
		if len(s.Spawning) == 0 && (s.Maturation != nil || len(s.Transitions) > 0) {
			s.Mature = formula.Const(0)
		}
	}
}

// weight reads a block's `weight`, or else that of a stock.
func (n *node) weight(of *node) formula.Expr {
	if n.has("weight") {
		return n.formula("weight")
	}
	if !of.has("weight") {
		n.Errorf(n.Pos, "%s has no weight, and neither has its stock", n.title()).Mendf("add a curve such as `weight = 1e-5 * length^3` to the stock")
		return formula.Const(0)
	}
	return of.formula("weight")
}

func influxAttrs(ages string) []attrSpec {
	return []attrSpec{
		areasAttr,
		{name: "ages", doc: "the ages of the fish; by default " + ages, optional: true},
		{name: "lengths", doc: "the length groups that they are laid out on; by default the stock's", optional: true},
		{name: "number", doc: "the number of fish of each age; without `length`, of each age and length", vars: byCell},
		{name: "length", doc: "the shape of their length distribution, such as `normal(mean: 11, sd: 2)`; it is scaled to sum to 1", vars: byCell, optional: true},
		{name: "weight", doc: "the weight of a fish, kg; by default the stock's", vars: byCell, optional: true},
	}
}

var (
	initialSpec = &blockSpec{
		kind: "initial", many: true, doc: "The fish at the start of the run, in each area.", attrs: influxAttrs("all"),
	}
	recruitmentSpec = &blockSpec{
		kind: "recruitment", many: true, attrs: scheduled(append(influxAttrs("the youngest"), deviationAttr)...),
		doc: "Fish that enter each area at the end of a step, after mortality and growth.",
	}
)

func (n *node) influx(s *stock.Stock, ages stock.Ages) *stock.Influx {
	in := &stock.Influx{
		Ages: n.ages("ages", ages), Number: n.amount("number"),
		Sizes: stock.Sizes{Lengths: n.grid("lengths", s.Lengths), Shape: n.formula("length"), Weight: n.weight(n.parent)},
	}
	if in.Areas = n.areas(s.Areas); n.spec == recruitmentSpec {
		in.Schedule, in.Deviation = n.scheduleIn(s.Areas), n.formula("deviation")
	}
	switch bySize := in.Number.Uses().Has(formula.Length); {
	case in.Shape != nil && bySize:
		n.Errorf(n.at("number"), "number depends on length, and so does the shape given by `length`").Mendf("keep one")
	case in.Shape == nil && !bySize && in.Lengths.Len() > 1 && in.Number != formula.Const(0) && n.project.Gadget == nil:
		n.Errorf(n.Pos, "%s does not say how long the fish are", n.title()).Mendf("add `length = normal(mean: …, sd: …)`, or `length = 1` to spread them evenly")
	}
	return in
}
