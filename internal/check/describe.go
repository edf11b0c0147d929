package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"shoal/dsl"
	"shoal/fleet"
	"shoal/internal/diag"
	"shoal/likelihood"
)

// Describe says what a model is: its time, stocks, fleets, parameters, and the data that it uses and leaves out.
func Describe(p *dsl.Project) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(w, format+"\n", args...) } // a strings.Builder does not fail
	m := p.Model
	areas := func(indices []int) string { return p.AreaName(likelihood.Class{Members: indices}) }

	c := m.Calendar
	line("%s: %v to %v, %s in %s", p.Path, c.At(0), c.At(c.Len()-1), plural(c.Len(), "step"), plural(len(m.Areas), "area"))
	free := len(m.Estimated())
	line("%s: %d estimated, %d fixed", plural(len(m.Parameters), "parameter"), free, len(m.Parameters)-free)
	if len(p.Variants) > 0 {
		var names []string
		for _, v := range p.Variants {
			names = append(names, v.Name)
		}
		line("variants: %s", strings.Join(names, ", "))
	}

	if len(m.Stocks) > 0 {
		line("\nstock\tareas\tages\tlengths\tcells")
	}
	for _, s := range m.Stocks {
		line("%s\t%s\t%d..%d\t%g..%g in %d\t%d", s.Name, areas(s.Areas), s.Ages.Min, s.Ages.Max,
			s.Lengths.Min(), s.Lengths.Max(), s.Lengths.Len(), len(s.Areas)*s.Ages.Len()*s.Lengths.Len())
	}
	if len(m.Web.Predators) > 0 {
		line("\nfleet or predator\tareas\ttakes\tof")
	}
	for _, f := range m.Web.Predators {
		var diet []string
		for _, link := range f.Diet {
			diet = append(diet, link.Prey.Name)
		}
		line("%s\t%s\t%s\t%s", f.Name, areas(f.Areas), takes(f), diag.SomeOf(diet))
	}
	if len(m.Components) > 0 {
		line("\nlikelihood\ttype\tweight\tsamples\trows used\trows dropped")
	}
	for _, c := range m.Components {
		line("%s\t%s\t%.6g\t%s", c.Name, c.Type, c.Weight, usage(c.Data))
	}
	if p.Gadget != nil && len(p.Gadget.Skipped) > 0 {
		line("\nGadget file\trows dropped\twhy")
		for _, s := range p.Gadget.Skipped {
			line("%v\t%d\t%s", s.Pos, s.Rows, s.Reason)
		}
	}
	_ = w.Flush()
	return text.String()
}

func takes(p *fleet.Predator) string {
	switch a := p.Appetite.(type) {
	case *fleet.Landings:
		if a.InNumbers {
			return "given numbers"
		}
		return "given landings"
	case *fleet.Hunger:
		return "what it needs"
	case fleet.Survey:
		return "samples only"
	}
	return "by effort"
}

func usage(d *likelihood.Data) string {
	if d == nil {
		return "-\t-\t-"
	}
	used, dropped := d.Rows, []string{}
	for _, reason := range slices.Sorted(maps.Keys(d.Dropped)) {
		used, dropped = used-d.Dropped[reason], append(dropped, fmt.Sprintf("%d %s", d.Dropped[reason], reason))
	}
	if len(dropped) == 0 {
		dropped = []string{"0"}
	}
	return fmt.Sprintf("%d\t%d\t%s", len(d.Samples), used, strings.Join(dropped, "; "))
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
