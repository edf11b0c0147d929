package main

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"shoal/cmd/internal/report"
	"shoal/internal/base/diag"
	"shoal/internal/study"
	"shoal/internal/study/batch"
)

// summarise prints what a user wants to know first of a run or a fit.
func (a *app) summarise(o *study.Outcome) {
	rows := []string{"component\tweight\tscore\tweighted"}
	for i, c := range o.Model.Components {
		rows = append(rows, fmt.Sprintf("%s\t%.5g\t%.6g\t%.6g", c.Name, c.Weight, o.Scores[i], c.Weight*o.Scores[i]))
	}
	a.tabulate(rows)
	a.printf("Score: %.10g\n", o.Score)

	if s := o.Search; s != nil {
		verdict := map[bool]string{true: "Converged", false: "NOT converged"}[s.Converged]
		a.printf("%s after %v: %s\n", verdict, o.Effort(), s.Test)
		if s.Interrupted {
			a.printf("%s\n", o.Resumption())
		}
		if text := o.Rivals(); text != "" {
			a.printf("%s\n", text)
		}
		if names := o.OnBounds(); len(names) > 0 {
			a.printf("On a bound: %s\n", report.SomeOf(names))
		}
	}
	for _, text := range o.Corrected() {
		a.printf("%s: %s\n", diag.Correction, text)
	}
	for _, note := range o.Notes {
		a.printf("Note: %s\n", note)
	}
	for _, warning := range o.Warnings {
		a.printf("Warning: %s\n", warning)
	}
}

// tell prints some findings, one a line.
func (a *app) tell(sentences []string) {
	for _, sentence := range sentences {
		a.printf("%s\n", sentence)
	}
}

// tabulate prints rows whose cells are parted by tabs, and a blank line.
func (a *app) tabulate(rows []string) {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, strings.Join(rows, "\n"))
	_ = table.Flush() // a strings.Builder does not fail
	a.printf("%s\n", text.String())
}

// listRuns prints the score of each of a few runs.
func (a *app) listRuns(heading string, results []batch.Result[study.Estimate], name func(int) string) {
	rows := []string{heading + "\tscore\tconverged"}
	for i, r := range results {
		row := fmt.Sprintf("%s\t%.8g\t%t", name(i), r.Value.Score, r.Value.Converged)
		if aic := r.Value.AIC; aic != 0 && !math.IsNaN(aic) {
			rows[0], row = heading+"\tscore\tconverged\tAIC", row+fmt.Sprintf("\t%.2f", aic)
		}
		if r.Err != nil {
			row = name(i) + "\t\tfailed"
		}
		rows = append(rows, row)
	}
	a.tabulate(rows)
}

// finish concludes a study of many fits, all of which should have converged.
func (a *app) finish(m *modelFlags, r *report.Results, results []batch.Result[study.Estimate], name func(int) string, sound bool) error {
	astray := slices.ContainsFunc(results, func(r batch.Result[study.Estimate]) bool { return !r.Value.Converged })
	return a.conclude(m, r, batch.Failures(results, name), len(results), sound && !astray)
}

// conclude prints what a study found and writes its results. It ends as not converged if runs failed or the rest is not sound.
func (a *app) conclude(m *modelFlags, r *report.Results, failures []batch.Failure, runs int, sound bool) error {
	a.tell(r.Told())
	if err := a.write(m, r); err != nil {
		return err
	}
	return cmp.Or(a.reportFailures(failures, runs), convergence(sound))
}

// write writes a command's results into --out, and says where they are.
func (a *app) write(f *modelFlags, r *report.Results) error {
	if r.Command == "" && len(a.args) > 0 && !strings.HasPrefix(a.args[0], "-") {
		r.Command = a.args[0]
	}
	r.Printf = a.printf
	a.tell(r.AddOverlays(a.overlays))
	if err := r.Write(f.Out); err != nil {
		return err
	}
	a.refused = strictly(f.Strict, len(r.Warnings()))
	a.printf("Results are in %s; open %s\n", f.Out, filepath.Join(f.Out, "report.html"))
	return nil
}
