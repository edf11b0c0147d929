package dsl

import (
	"slices"

	"shoal/formula"
	"shoal/stock"
)

var taggingSpec = &blockSpec{
	kind: "tagging", labels: "NAME", many: true,
	doc: "A tagging experiment. The fish of each length are shared among the stocks and ages in proportion to their numbers, and then follow the stock.",
	attrs: []attrSpec{
		{name: "stocks", doc: "the stocks that are tagged"},
		{name: "area", doc: "where; needed if the model has several", optional: true},
		{name: "releases", doc: "a table with the columns year, step, length and number, and perhaps tagging"},
		{name: "last_year", doc: "the year in which the experiment ends; by default the model's last", optional: true},
		{name: "last_step", doc: "the step of that year after which it ends; by default the last", optional: true},
		{name: "mortality", doc: "the share that dies of being tagged", vars: formula.Local, otherwise: "0"},
		{name: "loss", doc: "the rate at which tags are shed, per year", vars: formula.Local, otherwise: "0"},
		{name: "reporting", doc: "the share of recaptures that is reported", vars: formula.Local, otherwise: "1"},
	},
}

func init() { addSection(section{rank: 60, blockSpec: taggingSpec, bind: bindTagging}) }

func bindTagging(n *node) {
	n.claim("tagging")
	c := n.model.Calendar
	t := &stock.Tagging{
		Name: n.name(), Index: len(n.model.Taggings), Stocks: n.stocks("stocks"), Releases: map[int][]stock.Release{},
		Mortality: n.formula("mortality"), Loss: n.formula("loss"), Reporting: n.formula("reporting"),
	}
	if len(n.model.Areas) > 1 {
		n.require("area")
	}
	for _, area := range n.areasNamed(n.names("area")) {
		t.Area = area
	}
	for _, s := range t.Stocks {
		if !s.LivesIn(t.Area) {
			n.Errorf(n.at("stocks"), "%s does not live in area %s", s.Name, n.model.Areas[t.Area].Name).Mendf("tag it where it lives")
		}
	}
	year, step := c.LastYear, len(c.Months)
	if n.has("last_year") {
		year = n.integer("last_year", c.FirstYear, latestYear)
	}
	if n.has("last_step") {
		step = n.integer("last_step", 1, step)
	}
	t.Last, _ = c.Index(year, step)
	t.First, t.Last = c.Len(), min(t.Last, c.Len()-1)
	n.releases(t)
	n.model.Taggings = append(n.model.Taggings, t)
}

func (n *node) releases(t *stock.Tagging) {
	sh := n.sheet(n.value("releases"))
	if sh == nil {
		return
	}
	year, step, length, number, name := sh.need("year"), sh.need("step"), sh.need("length"), sh.need("number"), sh.find("tagging")
	if sh.failed {
		return
	}
	for _, r := range sh.Rows {
		if name >= 0 && cellText(r.Cells[name]) != t.Name {
			continue
		}
		index, inRun := n.model.Calendar.Index(sh.whole(r, year), sh.whole(r, step))
		release := stock.Release{Length: sh.number(r, length), Number: sh.number(r, number)}
		switch {
		case !inRun || index > t.Last:
			sh.fail(sh.at(r), "this release is outside the time of the experiment").Mendf("remove it, or extend the run or last_year")
		case release.Number < 0:
			sh.fail(sh.at(r), "a release of %g fish", release.Number).Mendf("correct it")
		case !slices.ContainsFunc(t.Stocks, func(s *stock.Stock) bool { return s.Lengths.Find(release.Length) >= 0 }):
			sh.fail(sh.at(r), "no tagged stock has fish of length %g", release.Length).Mendf("remove the row, or extend the stock's lengths")
		default:
			t.Releases[index], t.First = append(t.Releases[index], release), min(t.First, index)
		}
	}
	if len(t.Releases) == 0 && !sh.failed {
		n.Warnf(n.at("releases"), "%s has no releases for %s", sh.Name, t.Name).Mendf("check its column `tagging`")
	}
}
