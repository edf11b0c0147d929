package gadget

import (
	"slices"

	"shoal/dsl/gadget/internal/scan"
	"shoal/dsl/internal/limit"
	"shoal/dsl/internal/syntax"
)

// A dimension is a column of labels in a data file, and its form in a tidy table.
type dimension struct {
	what    string
	labels  *scan.Labels
	unknown string // why a row with another label is left out
	shared  bool   // the labels are those whose rows are pooled

	columns   []string    // none if there is one class, which needs no naming
	bounds    [][]float64 // each class's cells; nil if its cell is its label
	attribute string
	classes   expr // the attribute's value; nil if there is nothing to state
	stated    bool // even data that have every class don't imply them
	recent    int  // the class of the last row
}

// classOf returns the class of a row's label, or -1. Most rows have that of the row before, or the next.
func (dim *dimension) classOf(label string) int {
	names := dim.labels.Names
	switch i := dim.recent; {
	case i >= 0 && i < len(names) && names[i] == label:
	case i+1 < len(names) && names[i+1] == label:
		dim.recent++
	default:
		dim.recent = dim.labels.Index(label)
	}
	return dim.recent
}

func newDimension(what string, labels *scan.Labels) *dimension {
	return &dimension{what: what, labels: labels, unknown: "the " + what + " label is not among the component's", attribute: what + "s"}
}

// kind is what its labels are. Those that are pooled share their column with the names of fleets' own rows.
func (dim *dimension) kind() string {
	if dim.shared {
		return ownerName
	}
	return dim.what
}

func (dim *dimension) appendCells(cells []syntax.Cell, class int) []syntax.Cell {
	switch {
	case dim.columns == nil:
	case dim.bounds == nil:
		cells = append(cells, syntax.Cell{Text: dim.labels.Names[class]})
	default:
		for _, x := range dim.bounds[class][:len(dim.columns)] {
			cells = append(cells, numberCell(x))
		}
	}
	return cells
}

// named is a dimension of stocks, fleets or the like.
func (l *component) named(what string, names []string) *dimension {
	dim := newDimension(what, &scan.Labels{})
	dim.columns = []string{what}
	for _, name := range names {
		dim.labels.Add(l.Folder, scan.Word{Text: name, Pos: l.c.Pos})
	}
	return dim
}

// byLabel states the classes as groups(label: members, …).
func (dim *dimension) byLabel(g *scan.Groups, ranges bool) *dimension {
	p := at(g.Pos)
	groups := &syntax.Call{At: p.node(), Name: "groups"}
	for i, members := range g.Members {
		value := p.ints(members)
		if ranges && len(members) > 2 && consecutive(members) {
			value = p.intRange(members[0], members[len(members)-1])
		}
		groups.Args = append(groups.Args, syntax.Arg{Key: p.name(g.Names[i]), Value: value})
	}
	dim.columns, dim.bounds, dim.classes, dim.stated = []string{dim.what}, nil, groups, true
	return dim
}

// groups reads an aggregation file. An empty one gives a group that no row can name, so that there are no data.
func (l *component) groups(keyword string) scan.Groups {
	file := l.s.Key(keyword).File()
	g := file.Groups()
	if g.Names == nil {
		g.Add(l.Folder, scan.Word{Text: "no group", Pos: file.Pos()})
		g.Members = [][]int{nil}
	}
	return g
}

func (l *component) readAreaGroups() {
	g := l.groups("areaaggfile")
	for i, members := range g.Members {
		g.Members[i] = slices.DeleteFunc(members, func(area int) bool {
			unknown := !slices.Contains(l.Areas, area)
			if unknown {
				l.Problems.Warnf(g.Pos, "the model has no area %d, so it adds nothing to %s", area, g.Names[i]).Mendf("use areas from %v", l.Areas)
			}
			return unknown
		})
	}
	l.c.Areas = g
}

func (l *component) readAgeGroups() {
	g := l.groups("ageaggfile")
	for i, members := range g.Members {
		if slices.ContainsFunc(members, impossibleAge) {
			l.Problems.Warnf(g.Pos, "%s has an age that no fish can have, which adds nothing", g.Names[i]).Mendf("use ages from 0 to %d", limit.Age)
			g.Members[i] = slices.DeleteFunc(members, impossibleAge)
		}
	}
	if ages := g.Members[0]; len(g.Names) == 1 && len(ages) == 2 && ages[1] > ages[0]+2 {
		l.Problems.Warnf(g.Pos, "%s holds only the ages %d and %d", g.Names[0], ages[0], ages[1]).Mendf("for a range, list every age in it")
	}
	l.c.Ages = g
}

func impossibleAge(age int) bool { return age < 0 || age > limit.Age }

func (l *component) readLengthGroups() { l.c.Lengths = l.s.Key("lenaggfile").File().Lengths() }

// areas is the dimension of the area groups. The data imply them only if they will have a row for each.
func (l *component) areas(filled bool) *dimension {
	g := &l.c.Areas
	dim := newDimension("area", &g.Labels)
	if len(g.Names) == 1 {
		if !slices.Equal(g.Members[0], l.Areas) {
			dim.byLabel(g, false).columns = nil
		}
		return dim
	}
	if !filled || !slices.EqualFunc(g.Members, l.Areas, func(members []int, area int) bool { return slices.Equal(members, []int{area}) }) {
		return dim.byLabel(g, false)
	}
	dim.columns, dim.bounds = []string{"area"}, mapped(l.Areas, func(area int) []float64 { return []float64{float64(area)} })
	return dim
}

// ages is the dimension of the age groups. It needs no column if one group has every age of the stocks given.
func (l *component) ages(pooled []*Stock) *dimension {
	g := &l.c.Ages
	dim, p := newDimension("age", &g.Labels), at(g.Pos)
	if members := g.Members[0]; len(g.Names) == 1 && pooled != nil && slices.Equal(members, sortedSet(members)) &&
		!slices.ContainsFunc(pooled, func(st *Stock) bool {
			return slices.ContainsFunc(upTo(st.MinAge, st.MaxAge), func(age int) bool { return !slices.Contains(members, age) })
		}) {
		return dim
	}
	var classes []expr
	last, single := -1, true
	for _, members := range g.Members {
		if !consecutive(members) || members[0] <= last {
			return dim.byLabel(g, true)
		}
		last, single = members[len(members)-1], single && len(members) == 1
		classes, dim.bounds = append(classes, p.run(members[0], last)), append(dim.bounds, []float64{float64(members[0]), float64(last)})
	}
	dim.stated = !consecutive(slices.Concat(g.Members...)) // the data would imply classes in the gaps
	switch first := g.Members[0][0]; {
	case !single:
		dim.columns, dim.classes = []string{"age_min", "age_max"}, p.list(classes)
	case last-first+1 == len(classes):
		dim.columns, dim.classes = []string{"age"}, p.intRange(first, last)
	default:
		dim.columns, dim.classes = []string{"age"}, p.list(classes)
	}
	return dim
}

// lengths is the dimension of the length groups. It needs no column if one group has every length of the stocks given.
func (l *component) lengths(pooled []*Stock) *dimension {
	g := grid(l.c.Lengths.Edges)
	dim := newDimension("length", &l.c.Lengths.Labels)
	if g.groups() == 1 && pooled != nil && !slices.ContainsFunc(pooled, func(st *Stock) bool {
		return !g.covers(st.Edges) || st.PreyLengths.Edges != nil && st.otherGrid(st.PreyLengths, 0) != nil && !g.covers(st.PreyLengths.Edges)
	}) {
		return dim
	}
	dim.columns, dim.classes = []string{"length_min", "length_max"}, at(l.c.Lengths.Pos).grid(g)
	for i := range g.groups() {
		dim.bounds = append(dim.bounds, g[i:i+2])
	}
	return dim
}
