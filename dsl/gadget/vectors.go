package gadget

import (
	"slices"
	"strconv"
	"strings"

	"shoal/dsl/internal/syntax"
)

// element is a switch as a member of a vector.
type element struct {
	vector string
	index  int
}

// numberedSwitches finds the names that end in the year or age for which they are used, as rec.1984 and rec84 do.
func numberedSwitches(attrs []*syntax.Attr, tables []*syntax.Table) map[string]element {
	found := map[string]element{}
	note := func(place float64, e expr) {
		walk(e, func(e expr) {
			if name, ok := e.(*syntax.Name); ok {
				if el, numbered := elementOf(name.Name, int(place)); numbered {
					found[name.Name] = el
				}
			}
		})
	}
	for _, attr := range attrs {
		walk(attr.Value, func(e expr) {
			if c, ok := e.(*syntax.Call); ok && (c.Name == "by_year" || c.Name == "by_age") {
				for _, arg := range c.Args {
					if place, single := constant(arg.Key); single {
						note(place, arg.Value)
					}
				}
			}
		})
	}
	for _, t := range tables {
		column := max(slices.Index(t.Columns, "year"), 0)
		if t.Columns[column] != "year" {
			column = slices.Index(t.Columns, "age")
		}
		for _, row := range t.Rows {
			for _, cell := range row.Cells {
				if column >= 0 && cell.Formula != nil {
					note(row.Cells[column].Number, cell.Formula)
				}
			}
		}
	}
	return found
}

// elementOf splits the name of a switch that is used for an age or a year.
func elementOf(name string, place int) (element, bool) {
	stem := strings.TrimRight(name, "0123456789")
	digits := name[len(stem):]
	index, _ := strconv.Atoi(digits)
	found := digits == strconv.Itoa(place) || len(digits) == 4 && nearby(index, place)
	for _, year := range []int{place, place - 1, place + 1} {
		if text := strconv.Itoa(year); !found && len(text) == 4 {
			stem, found = strings.CutSuffix(name, text[2:])
			index = year
		}
	}
	stem = strings.TrimRight(stem, "._")
	return element{stem, index}, found && stem != ""
}

// joinVectors declares the longest run of each family of numbered switches as one vector, and returns their elements.
func joinVectors(tree *syntax.File, numbered map[string]element) map[string]element {
	const shortest = 3
	families, taken := map[string][]*syntax.Param{}, map[string]bool{}
	var stems []string
	for _, stmt := range tree.Body {
		if p, ok := stmt.(*syntax.Param); ok {
			taken[p.Name] = true
			if el, ok := numbered[p.Name]; ok {
				if families[el.vector] == nil {
					stems = append(stems, el.vector)
				}
				families[el.vector] = append(families[el.vector], p)
			}
		}
	}
	joined := map[string]element{}
	for _, name := range stems {
		run := longestRun(families[name], func(p *syntax.Param) int { return numbered[p.Name].index })
		if len(run) < shortest {
			continue
		}
		for taken[name] || slices.Contains(reserved, name) {
			name += "_"
		}
		taken[name] = true
		member := func(stmt syntax.Stmt) bool { p, ok := stmt.(*syntax.Param); return ok && slices.Contains(run, p) }
		for _, p := range run {
			joined[p.Name] = element{name, numbered[p.Name].index}
		}
		first := slices.IndexFunc(tree.Body, member)
		v := vector(name, numbered[run[0].Name].index, run)
		v.Notes, tree.Body[first] = tree.Body[first].(*syntax.Param).Notes, v
		tree.Body = slices.DeleteFunc(tree.Body, member)
	}
	return joined
}

// longestRun returns parameters with consecutive indices that are all estimated, or all fixed in the same way.
func longestRun(family []*syntax.Param, index func(*syntax.Param) int) []*syntax.Param {
	slices.SortStableFunc(family, func(a, b *syntax.Param) int { return index(a) - index(b) })
	var longest []*syntax.Param
	from := 0
	for i, p := range family {
		if first := family[from]; index(p) != index(first)+i-from || p.Fixed != first.Fixed || (p.Lower == nil) != (first.Lower == nil) {
			from = i
		}
		if i+1-from > len(longest) {
			longest = family[from : i+1]
		}
	}
	return longest
}

func vector(name string, first int, run []*syntax.Param) *syntax.Param {
	p := at(run[0].Pos)
	each := func(field func(*syntax.Param) expr) expr {
		values := mapped(run, field)
		if slices.ContainsFunc(values, func(e expr) bool { return !equal(e, values[0]) }) {
			return p.list(values)
		}
		return values[0]
	}
	return &syntax.Param{
		At: p.node(), Name: name, Index: p.intRange(first, first+len(run)-1), Fixed: run[0].Fixed,
		Value: each(func(p *syntax.Param) expr { return p.Value }),
		Lower: each(func(p *syntax.Param) expr { return p.Lower }),
		Upper: each(func(p *syntax.Param) expr { return p.Upper }),
	}
}

// nearby reports whether a switch may be named for one year and used in the other, as recruits are named for their cohort.
func nearby(year, other int) bool { return max(year-other, other-year) <= 5 }

// generalised writes rec[1984] as rec[year], if place is 1984.
func generalised(e expr, a axis, place int) expr {
	return syntax.Rewrite(e, func(e expr) expr {
		if el, ok := e.(*syntax.Index); ok {
			if own, plain := constant(el.Index); plain && (int(own) == place || a == byYear && nearby(int(own), place)) {
				el.Index = plus(placeOf(el).name(axisNames[a]), placeOf(el).num(own-float64(place)))
			}
		}
		return e
	})
}

// collapse shortens a look-up that only picks the elements of vectors.
func collapse(e expr, lastYear int) expr {
	c, ok := e.(*syntax.Call)
	switch {
	case !ok:
	case c.Name == "by_year":
		return collapseCases(c, byYear)
	case c.Name == "by_age":
		// Every case of by_age may be worked out for every age, so a vector must serve them all or none.
		if short := collapseCases(c, byAge); !calls(short, "by_age") {
			return short
		}
	case c.Name == "timeline":
		rows := c.Args[0].Value.(*syntax.Table).Rows
		first := lastYear - len(rows) + 1
		yearly := generalised(rows[0].Cells[2].Formula, byYear, first)
		for i, row := range rows {
			if int(row.Cells[0].Number) != first+i || i > 0 && row.Cells[1].Number != 1 ||
				yearly == nil || !equal(yearly, generalised(row.Cells[2].Formula, byYear, first+i)) {
				return e
			}
		}
		return yearly
	}
	return e
}

func collapseCases(c *syntax.Call, a axis) expr {
	short := &syntax.Call{At: c.At, Name: c.Name}
	for i := 0; i < len(c.Args); {
		arg, n := c.Args[i], 1
		if first, single := constant(arg.Key); single {
			value := generalised(arg.Value, a, int(first))
			for i+n < len(c.Args) && is(c.Args[i+n].Key, first+float64(n)) && equal(value, generalised(c.Args[i+n].Value, a, int(first)+n)) {
				n++
			}
			if n > 1 {
				arg = syntax.Arg{Key: placeOf(c).intRange(int(first), int(first)+n-1), Value: value}
			}
		}
		short.Args, i = append(short.Args, arg), i+n
	}
	if len(short.Args) == 1 {
		return short.Args[0].Value
	}
	return short
}
