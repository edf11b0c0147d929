package dsl

import (
	"maps"
	"slices"

	"shoal/dsl/internal/syntax"
	"shoal/fleet"
	"shoal/likelihood"
	"shoal/stock"
)

// termSpec is a type of likelihood. A file of this package registers each with addTerm.
type termSpec struct {
	*blockSpec
	// bind sets the component's term and data.
	bind func(n *node, c *likelihood.Component)
}

var terms = map[string]termSpec{}

var weightAttr = attrSpec{name: "weight", doc: "multiplies its score in the objective; with 0 it is scored but not fitted", otherwise: "1"}

func addTerm(name, doc string, attrs []attrSpec, bind func(*node, *likelihood.Component), blocks ...*blockSpec) {
	terms[name] = termSpec{&blockSpec{
		kind: "likelihood", labels: "NAME TYPE", doc: doc, attrs: append([]attrSpec{weightAttr}, attrs...), blocks: blocks,
	}, bind}
}

func init() {
	addSection(section{rank: 70, bind: bindLikelihood, blockSpec: &blockSpec{
		kind: "likelihood", labels: "NAME TYPE", many: true, attrs: []attrSpec{weightAttr},
		doc: "One part of the objective, which is Σ weight × score. Its type decides what else it takes.",
		variant: func(b *binder, block *syntax.Block) *blockSpec {
			if len(block.Labels) != 2 {
				b.Errorf(block.Pos, "a likelihood needs a name and a type").Mendf("write, say: likelihood spring_lengths catch_distribution { … }")
				return nil
			}
			kind := block.Labels[1]
			if _, ok := terms[kind.Name]; !ok {
				b.Errorf(kind.Pos, "unknown type of likelihood %q", kind.Name).Suggest(kind.Name, slices.Collect(maps.Keys(terms)))
			}
			return terms[kind.Name].blockSpec
		},
	}})
}

func bindLikelihood(n *node) {
	n.claim("likelihood")
	c := &likelihood.Component{Name: n.name(), Type: n.Labels[1].Name, Pos: n.Pos, Weight: n.number("weight")}
	if c.Weight < 0 && n.project.Gadget == nil {
		n.Errorf(n.at("weight"), "the weight is negative").Mendf("give 0 or more")
	}
	terms[c.Type].bind(n, c)
	if n.model.Components = append(n.model.Components, c); n.isLast() {
		n.scaleBeliefs()
	}
}

// isLast reports whether no block of the same kind follows.
func (n *node) isLast() bool {
	for _, block := range slices.Backward(n.parent.inner) {
		if block.Kind == n.Kind {
			return block == n.Block
		}
	}
	return false
}

// The attributes that many types share.
var (
	fleetsAttr  = attrSpec{name: "fleets", doc: "the fleets whose catch was sampled"}
	caughtAttr  = attrSpec{name: "stocks", doc: "the stocks that count; by default all that those fleets catch", optional: true}
	stocksAttr  = attrSpec{name: "stocks", doc: "the stocks that count; by default all", optional: true}
	cappedAttr  = attrSpec{name: "capped", doc: "use the catch that was taken; false uses what was asked for, before max_ratio cut it", otherwise: "true"}
	epsilonAttr = attrSpec{name: "epsilon", doc: "ε, which guards against zeros", otherwise: "10"}

	areaClassesAttr   = attrSpec{name: "areas", doc: "the areas that count, or named classes of them: `groups(north: [1, 2], south: [3])`", optional: true}
	ageClassesAttr    = attrSpec{name: "ages", doc: "the age classes, as in `[1, 2, 3..12]`; by default those in the data", optional: true}
	lengthClassesAttr = attrSpec{name: "lengths", doc: "the length classes, as in `4..140 by 4`; by default those in the data", optional: true}
)

func dataAttr(columns string) attrSpec {
	return attrSpec{name: "data", doc: "a table with the columns " + columns}
}

// catch reads which fleets and stocks a component samples.
func (n *node) catch() likelihood.Catch {
	c := likelihood.Catch{Fleets: n.fleets(), Stocks: n.stocks("stocks"), Capped: true}
	if n.spec.attr("capped") != nil {
		c.Capped = n.flag("capped")
	}
	if !n.has("stocks") {
		c.Stocks = n.caughtBy(c.Fleets)
	}
	return c
}

func (b *binder) caughtBy(fleets []*fleet.Predator) []*stock.Stock {
	return slices.DeleteFunc(slices.Clone(b.model.Stocks), func(s *stock.Stock) bool {
		return !slices.ContainsFunc(fleets, func(f *fleet.Predator) bool { return f.Link(b.model.Web.PreyOf(s)) != nil })
	})
}

func (n *node) stocksOrAll() []*stock.Stock {
	if n.has("stocks") {
		return n.stocks("stocks")
	}
	return n.model.Stocks
}
