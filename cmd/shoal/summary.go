package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"shoal/internal/study"
)

// summarise prints what a user wants to know first of a run or a fit.
func (a *app) summarise(o *study.Outcome) {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "component\tweight\tscore\tweighted")
	for i, c := range o.Model.Components {
		_, _ = fmt.Fprintf(table, "%s\t%.5g\t%.6g\t%.6g\n", c.Name, c.Weight, o.Scores[i], c.Weight*o.Scores[i])
	}
	_ = table.Flush() // a strings.Builder does not fail
	a.printf("%s\nScore: %.10g\n", text.String(), o.Score)

	if s := o.Search; s != nil {
		verdict := map[bool]string{true: "Converged", false: "NOT converged"}[s.Converged]
		a.printf("%s after %d evaluations and %d gradients: %s\n", verdict, s.Evaluations, s.Gradients, s.Test)
		if names := o.OnBounds(); len(names) > 0 {
			a.printf("On a bound: %s\n", strings.Join(names, ", "))
		}
	}
	for _, note := range o.Notes {
		a.printf("Note: %s\n", note)
	}
	for _, warning := range o.Warnings {
		a.printf("Warning: %s\n", warning)
	}
}
