package printer

import (
	"shoal/dsl/gadget"
)

// State is the printer of -printinitial or -printfinal: every cell of every stock
// at the start of the first step, or at the end of the last with the scores.
func State(project *gadget.Project, path string, final bool) *Printer {
	when, moment := timing{column: withDigits(15), atStart: true, steps: []int{0}}, "start of the first"
	if final {
		when.atStart, when.steps, moment = false, []int{project.Calendar.Index(project.Calendar.Last)}, "end of the last"
	}
	p := &Printer{Path: path, header: "; The state of the model at the " + moment + " timestep\n"}
	p.layOut = func(l *layout) (parts []part) {
		for _, st := range project.Stocks {
			parts = append(parts, func(t *table) { t.write(";\n; stock " + st.Name + "\n; " + populationColumns + "\n") })
			parts = append(parts, population([]string{st.Name}, ownGroups(project, st, st.Edges), when)(l)...)
		}
		if !final {
			return parts
		}
		return append(parts, func(t *table) {
			t.write(";\n; component weight score\n")
			for i, c := range project.Components {
				t.words(0, c.Name).numbers(when.column, c.Weight, l.scores[i]).end()
			}
		})
	}
	return p
}
