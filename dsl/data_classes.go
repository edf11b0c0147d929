package dsl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"shoal/dsl/internal/syntax"
	"shoal/formula"
	"shoal/growth"
	"shoal/likelihood"
)

// Why a row of data is left out.
const (
	outsideRun     = "outside the years of the run"
	outsideAreas   = "outside the stated areas"
	outsideAges    = "outside the stated ages"
	outsideLengths = "outside the stated lengths"
	noValue        = formula.NoValue
)

// classifier gives the class of a row along one dimension, or −1 if it has none.
// A row that is only a part of its class also gives its lower end.
type classifier func(r syntax.Row) (class int, part float64)

func pooled(syntax.Row) (int, float64) { return 0, math.NaN() }

// groups reads `groups(label: members, …)`, or else a list with an item for each class.
func (n *node) groups(attr string, members func(syntax.Expr) []int) []likelihood.Class {
	var classes []likelihood.Class
	switch e := n.resolve(n.Value(attr)).(type) {
	case *syntax.Call:
		if e.Name != "groups" {
			return []likelihood.Class{{Members: members(e)}}
		}
		for _, arg := range e.Args {
			if arg.Key == nil {
				n.Errorf(arg.Value.Position(), "this group has no name").Mendf("write groups(young: 1..2, old: 3..9)")
			} else if label := n.word(arg.Key); label != nil {
				classes = append(classes, likelihood.Class{Label: label.Name, Members: members(arg.Value)})
			}
		}
	case *syntax.List:
		for _, item := range e.Items {
			classes = append(classes, likelihood.Class{Members: members(item)})
		}
	default:
		classes = mapped(members(e), classOf)
	}
	if len(classes) == 0 {
		n.Errorf(n.PosOf(attr), "%s has no classes", attr).Mendf("list at least one")
		return []likelihood.Class{{}}
	}
	return classes
}

func classOf(member int) likelihood.Class { return likelihood.Class{Members: []int{member}} }

func merged(classes []likelihood.Class) []likelihood.Class {
	one := likelihood.Class{Label: classes[0].Label}
	for _, c := range classes {
		one.Members = append(one.Members, c.Members...)
	}
	slices.Sort(one.Members)
	one.Members = slices.Compact(one.Members)
	return []likelihood.Class{one}
}

// byLabel classifies rows by the label in a column.
func (sh *sheet) byLabel(col int, labels []string) classifier {
	return func(r syntax.Row) (int, float64) {
		text := cellText(r.Cells[col])
		class := slices.Index(labels, text)
		if class < 0 {
			sh.fail(sh.at(r), "unknown %s %q", sh.Columns[col], text).Suggest(text, labels)
		}
		return class, math.NaN()
	}
}

func labelsOf(classes []likelihood.Class) []string {
	return mapped(classes, func(c likelihood.Class) string { return c.Label })
}

func (n *node) areaClasses(sh *sheet, d *likelihood.Data) classifier {
	col := sh.find("area")
	if n.Has("areas") {
		d.Areas = n.groups("areas", func(e syntax.Expr) []int { return n.areasNamed(n.words(e)) })
	} else {
		d.Areas = mapped(n.allAreas(), classOf)
	}
	if !n.gadgetRules() && slices.ContainsFunc(d.Areas, func(c likelihood.Class) bool { return len(c.Members) == 0 }) {
		sh.fail(n.PosOf("areas"), "a group has no areas").Mendf("give it one, or remove it")
	}
	switch labelled := d.Areas[0].Label != ""; {
	case col < 0 && labelled && len(d.Areas) > 1:
		sh.need("area")
		return pooled
	case col < 0:
		d.Areas = merged(d.Areas)
		return pooled
	case labelled:
		return sh.byLabel(col, labelsOf(d.Areas))
	}
	if slices.ContainsFunc(d.Areas, func(c likelihood.Class) bool { return len(c.Members) > 1 }) {
		sh.fail(n.PosOf("areas"), "a class of several areas needs a name for the column `area`").Mendf("write groups(north: [1, 2], south: [3])")
	}
	return func(r syntax.Row) (int, float64) {
		area := sh.area(r, col)
		return slices.IndexFunc(d.Areas, func(c likelihood.Class) bool { return slices.Contains(c.Members, area) }), math.NaN()
	}
}

func (n *node) ageClasses(sh *sheet, d *likelihood.Data, fillGaps bool, blank func(syntax.Row) bool) classifier {
	key, hasColumn := sh.key(formula.Age)
	switch {
	case n.Has("ages"):
		d.Ages = n.groups("ages", func(e syntax.Expr) []int { return n.wholes(e, 0, maxAge) })
	case hasColumn:
		d.Ages = agesInData(key, fillGaps, blank)
		n.noteUnmarkedPlus(sh, d.Ages)
	}
	switch {
	case d.Ages == nil:
		return pooled
	case !hasColumn:
		d.Ages = merged(d.Ages)
		return pooled
	case d.Ages[0].Label != "":
		return sh.byLabel(key.low, labelsOf(d.Ages))
	case n.Has("ages"):
		d.Ages = n.withPlusAge(d.Ages, key, blank)
	}
	return func(r syntax.Row) (int, float64) {
		s := key.span(r)
		low, high := int(s.Low), int(s.High)
		if class := slices.IndexFunc(d.Ages, func(c likelihood.Class) bool {
			return len(c.Members) > 0 && c.Members[0] == low && c.Members[len(c.Members)-1] == high
		}); class >= 0 {
			return class, math.NaN()
		}
		class := slices.IndexFunc(d.Ages, func(c likelihood.Class) bool { return slices.Contains(c.Members, low) })
		reached := slices.IndexFunc(d.Ages, func(c likelihood.Class) bool { return slices.Contains(c.Members, high) })
		if high != maxAge && reached != class && (class >= 0 || key.low == key.high) {
			sh.fail(sh.at(r), "ages %d to %d fall in more than one of the classes stated at %v", low, high, n.PosOf("ages")).Mendf("make the classes line up")
		}
		return class, s.Low
	}
}

// spansInData returns the distinct spans of a key, in order, and reports the first that overlap.
// Those at either end that have only blank rows are left out, or a missing value would give the other samples a zero.
func spansInData(key keyColumn, blank func(syntax.Row) bool, overlap func(a, b formula.Span) bool) []formula.Span {
	lines, valued := map[formula.Span]syntax.Row{}, map[formula.Span]bool{}
	var spans []formula.Span
	for _, r := range key.Rows {
		s := key.span(r)
		if valued[s] {
			continue
		}
		if lines[s].Cells == nil {
			lines[s], spans = r, append(spans, s)
		}
		valued[s] = !blank(r)
	}
	slices.SortFunc(spans, compareSpans)
	for i := 1; i < len(spans) && !key.failed; i++ {
		if a, b := spans[i-1], spans[i]; overlap(a, b) {
			key.fail(key.at(lines[b]), "%s %g to %g overlaps %g to %g, on line %d", key.v, b.Low, b.High, a.Low, a.High, lines[a].Line).
				Mendf("use one set of classes, or state wider ones that hold both with `%ss = …`", key.v)
		}
	}
	if key.failed {
		return nil
	}
	for len(spans) > 1 && !valued[spans[0]] {
		spans = spans[1:]
	}
	for len(spans) > 1 && !valued[spans[len(spans)-1]] {
		spans = spans[:len(spans)-1]
	}
	return spans
}

// agesInData takes the classes from the rows. In a distribution, an age between them that has no row was not caught.
func agesInData(key keyColumn, fillGaps bool, blank func(syntax.Row) bool) []likelihood.Class {
	var classes []likelihood.Class
	spans := spansInData(key, blank, func(a, b formula.Span) bool { return b.Low <= a.High })
	for i, s := range spans {
		if s.Low < 0 || s.High > maxAge {
			key.fail(key.Pos, "%s has an age outside 0..%d", key.Name, maxAge).Mendf("correct it")
			return nil
		}
		if fillGaps && i > 0 {
			classes = append(classes, mapped(upTo(int(spans[i-1].High)+1, int(s.Low)-1), classOf)...)
		}
		classes = append(classes, likelihood.Class{Members: upTo(int(s.Low), int(s.High))})
	}
	return classes
}

func (n *node) lengthClasses(sh *sheet, d *likelihood.Data, blank func(syntax.Row) bool) classifier {
	key, hasColumn := sh.key(formula.Length)
	d.Lengths = n.grid("lengths", nil)
	switch {
	case !hasColumn && d.Lengths != nil:
		d.Lengths = &growth.Grid{Edges: []float64{d.Lengths.Min(), d.Lengths.Max()}}
		return pooled
	case !hasColumn:
		return pooled
	case d.Lengths == nil:
		var inclusive bool
		if key, inclusive = key.withEnds(sh.Rows); inclusive && key.low != key.high {
			sh.correctedInclusive()
		}
		d.Lengths = lengthsInData(key, blank)
	}
	if d.Lengths != nil {
		d.Lengths = n.withPlusLength(d.Lengths, key, blank)
	}
	if d.Lengths == nil {
		return pooled
	}
	return func(r syntax.Row) (int, float64) {
		s := key.span(r)
		if key.isPlus(s) {
			s.High = max(s.Low, d.Lengths.Max())
		}
		class := d.Lengths.Find(s.Low)
		if growth.Same(s.Low, d.Lengths.Max()) {
			class = -1
		}
		switch edge := d.Lengths.Edges[class+1]; {
		case s.Low < edge && s.High > edge && !growth.Same(s.High, edge) && (!blank(r) || !key.isPlus(key.span(r))):
			sh.fail(sh.at(r), "lengths %g to %g straddle the edge %g of the classes stated at %v", s.Low, s.High, edge, n.PosOf("lengths")).
				Mendf("make the classes line up")
		case class >= 0 && growth.Same(s.Low, d.Lengths.Edges[class]) && growth.Same(s.High, edge):
			return class, math.NaN()
		}
		return class, s.Low
	}
}

// lengthsInData takes the classes from the rows, and fills a gap with classes as wide as the one before it where they fit.
func lengthsInData(key keyColumn, blank func(syntax.Row) bool) *growth.Grid {
	if key.low == key.high && (len(key.Rows) == 0 || slices.ContainsFunc(key.spans(key.Rows), isPoint)) {
		key.fail(key.Pos, "the column `length` of %s could be a lower edge or a midpoint", key.Name).
			Mendf("state the classes with `lengths = 4..130 by 2`, or give them as ranges, such as 10-20")
		return nil
	}
	spans := spansInData(key, blank, func(a, b formula.Span) bool { return b.Low < a.High && !growth.Same(b.Low, a.High) })
	if len(spans) == 0 || key.isPlus(spans[0]) && !slices.ContainsFunc(key.Rows, func(r syntax.Row) bool { return !blank(r) }) {
		return nil
	}
	edges := []float64{spans[0].Low}
	for i, s := range spans {
		if last := edges[len(edges)-1]; !growth.Same(last, s.Low) {
			width := spans[i-1].High - spans[i-1].Low
			if n := math.Round((s.Low - last) / width); n <= maxLengthGroups && math.Abs(last+n*width-s.Low) < 1e-9 {
				for k := 1.0; k < n; k++ {
					edges = append(edges, last+k*width)
				}
			}
			edges = append(edges, s.Low)
		}
		edges = append(edges, s.High)
		if len(edges) > maxLengthGroups+1 {
			key.fail(key.Pos, "%s has over %d length classes", key.Name, maxLengthGroups).Mendf("use wider ones")
			return nil
		}
	}
	return &growth.Grid{Edges: edges}
}

// AgeName is how tables and figures write a class of ages: 3, 4-6, 12+, or its label.
func AgeName(c likelihood.Class) string {
	switch last := len(c.Members) - 1; {
	case c.Label != "" || last < 0:
		return c.Label
	case c.Members[last] == maxAge:
		return fmt.Sprintf("%d+", c.Members[0])
	case last == 0:
		return fmt.Sprint(c.Members[0])
	default:
		return fmt.Sprintf("%d-%d", c.Members[0], c.Members[last])
	}
}

// AreaName is how tables and figures write a class of areas.
func (p *Project) AreaName(c likelihood.Class) string {
	if c.Label != "" {
		return c.Label
	}
	return strings.Join(mapped(c.Members, func(area int) string { return p.Model.Areas[area].Name }), "+")
}
