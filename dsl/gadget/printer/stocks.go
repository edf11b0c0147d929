package printer

import (
	"math"
	"slices"

	"shoal/dsl/gadget"
	"shoal/growth"
	"shoal/likelihood"
	"shoal/stock"
)

func (l *layout) stocks(names []string) []*stock.Stock {
	return named(l.Model.Stocks, func(st *stock.Stock) string { return st.Name }, names)
}

// living is the fish in the sea at the start or the end of a step.
func (t timing) living(l *layout, m *likelihood.Moment, stocks []string, areas []int) []haul {
	census := m.End
	if t.atStart {
		census = m.Start
	}
	var hauls []haul
	for _, st := range l.stocks(stocks) {
		for _, area := range areas {
			if fish := census[st.Index][area]; fish.Valid() {
				hauls = append(hauls, haul{fish: fish, ages: st.Ages, lengths: st.Lengths})
			}
		}
	}
	return hauls
}

// readStock reads the name of a printer's one stock.
func (e *entry) readStock(what string, keep func(*gadget.Stock) bool) (*gadget.Stock, names) {
	name := e.resolve(what, e.stockNames(keep), e.s.Word("the name of a stock"))
	return e.project.Stocks[slices.Index(e.stockNames(anyStock), name.known[0])], name
}

// skipAreas passes over the groups of areas that early versions of Gadget asked for.
func (e *entry) skipAreas() {
	if pos := e.s.Pos(); e.s.Accept("areaaggfile") {
		e.s.Word("a file name")
		e.s.Problems.Warnf(pos, "areaaggfile is ignored: this printer gives each area of the stock").Mendf("remove it")
	}
}

const populationColumns = "year step area age length number mean_weight"

func (e *entry) readWholeStock() {
	e.s.Key("stockname")
	st, name := e.readStock("stock", anyStock)
	e.skipAreas()
	e.header = "; Full output file for the stock" + name.typed + "\n"
	e.layOut = population(name.known, ownGroups(e.project, st, st.Edges), e.readTiming(wide, tidyColumns(populationColumns)))
}

func (e *entry) readStocks() {
	e.s.Key("stocknames")
	stocks := e.readNames("stock", e.stockNames(anyStock), "areaaggfile")
	g := e.readGroups()
	e.header = "; Output file for the following stocks" + stocks.typed + "\n"
	e.layOut = population(stocks.known, g, e.readTiming(wide, tidyColumns(populationColumns)))
}

// population prints numbers and mean weights.
func population(stocks []string, g *groups, when timing) func(*layout) []part {
	return g.rows(when, func(l *layout, m *likelihood.Moment, areas []int) func(*table, int) {
		fish := g.pool(l, m, when.living(l, m, stocks, areas))
		return func(t *table, cell int) {
			fish.amounts(t, when.column, cell, fish.numbers.at(cell), fish.biomass.at(cell)/fish.numbers.at(cell))
		}
	})
}

// readStockSummary reads a stockstdprinter, which has a row for each age.
func (e *entry) readStockSummary() {
	e.s.Key("stockname")
	st, name := e.readStock("stock", anyStock)
	e.header = "; Standard output file for the stock" + name.typed + "\n"
	scale := 1.0
	if pos := e.s.Pos(); e.s.Accept("scale") {
		if scale = e.s.Float(); scale < negligible {
			e.s.Problems.Warnf(pos, "scale is %g, so 1 is used", scale).Mendf("give a number above 0")
			scale = 1
		}
	}
	if scale != 1 {
		e.header += "; Scaling factor for the number and number consumed is " + Number(scale, streamDigits) + "\n"
	}
	e.skipAreas()
	when := e.readTiming(wide, tidyColumns("year step area age number mean_length mean_weight stddev_length number_consumed biomass_consumed"))
	g, whole := ownGroups(e.project, st, st.Edges), ownGroups(e.project, st, []float64{st.Edges[0], st.Edges[len(st.Edges)-1]})
	e.layOut = func(l *layout) []part {
		return when.each(l, func(m *likelihood.Moment) (parts []part) {
			for _, area := range g.Areas {
				fish := g.pool(l, m, when.living(l, m, name.known, area.Members))
				eaten := whole.pool(l, m, when.eaten(l, m, name.known, area.Members))
				parts = append(parts, func(t *table) {
					for i, age := range g.Ages {
						t.keys(m.Step.Year, m.Step.Step).words(shortKey, area.Label, age.Label)
						if a := fish.atAge(g.Lengths, i); a.number < negligible {
							t.numbers(when.column, 0).numbers(medium, 0, 0, 0).numbers(when.column, 0, 0)
						} else {
							t.numbers(when.column, a.number/scale).numbers(medium, a.length, a.weight, a.spread)
							eaten.amounts(t, when.column, i, eaten.numbers.at(i), eaten.biomass.at(i))
						}
						t.end()
					}
				})
			}
			return parts
		})
	}
}

// cohort is the number of fish of one age, their mean length and weight, and the standard deviation of their length.
type cohort struct{ number, length, weight, spread float64 }

func (p pool) atAge(grid *growth.Grid, row int) cohort {
	var c cohort
	first := row * grid.Len()
	for i := range grid.Len() {
		c.number += p.numbers.at(first + i)
		c.length += p.numbers.at(first+i) * grid.Mid(i)
		c.weight += p.biomass.at(first + i)
	}
	c.length, c.weight = c.length/c.number, c.weight/c.number
	for i := range grid.Len() {
		deviation := grid.Mid(i) - c.length
		c.spread += p.numbers.at(first+i) * deviation * deviation
	}
	c.spread = math.Sqrt(c.spread / c.number)
	return c
}
