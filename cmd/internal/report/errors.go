package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"shoal/cmd/internal/plot"
	"shoal/internal/study"
)

// ErrorsFiles is what AddErrors adds.
var ErrorsFiles = []string{intervalsFile, correlationsFile}

const (
	intervalsFile    = "intervals.csv"
	correlationsFile = "correlations.csv"
)

// addIntervals gives the parameters and the standard series their uncertainty, and returns the parameters' table.
func (r *Results) addIntervals(in study.Intervals, kind string) *Table {
	r.StdErrors, r.Interval = in.Parameters.StdErrors, fmt.Sprintf("%.4g%% %s", 100*in.Level, kind)
	for i, band := range in.Series {
		r.Series[i].StdErrors, r.Series[i].Lower, r.Series[i].Upper = band.StdErrors, band.Lower, band.Upper
	}
	t := r.AddTable(intervalsFile, "name", "value", "std_error", "lower", "upper")
	t.Title = "Estimates, each with its " + r.Interval
	for i, p := range r.outcome.Problem.Parameters {
		t.Add(Text(p.Name), Number(r.outcome.Point[i]), Number(in.Parameters.StdErrors[i]), Number(in.Parameters.Lower[i]), Number(in.Parameters.Upper[i]))
	}
	r.Set("level", Number(in.Level))
	return t
}

// addScale says how the weights were read, and which data scatter more than that allows.
func (r *Results) addScale(l study.Likelihood) {
	for _, e := range r.outcome.Overdispersed() {
		r.Find(Caution, "The residuals of %s have %.3g times the variance that its likelihood states, so these intervals are too narrow. "+
			"Give it a smaller `sample_size`, a larger `sd` or a lower `weight`.", e.Component, e.Factor)
	}
	switch l.Variance {
	case study.GivenVariance:
		r.Find(Note, "The weights of sums of squares are taken for inverse variances; the residual variance is %.3g times what they state.", l.Dispersion)
	case study.EstimatedVariance:
		r.Find(Note, "The weights of sums of squares are taken for inverse variances up to one factor, which the residuals put at %.3g.", l.Dispersion)
	default:
		return
	}
	if l.Variance == study.EstimatedVariance && study.HasTiedSquares(r.outcome.Model) {
		r.corrected("that factor counts k shares as k − 1 residuals, and a sum as one; 0.1.0 counted every cell")
	}
	r.Set("variance", Text(string(l.Variance)))
	r.Set("dispersion", Number(l.Dispersion))
}

// AddUndetermined names the parameters that the data don't determine, and those that sit at a jump of the score.
func (r *Results) AddUndetermined(names study.Unmeasured) {
	r.Set("undetermined", Texts(names.Undetermined))
	r.Set("at_jumps", Texts(names.Steep))
	for _, text := range unmeasuredWords(names) {
		r.Find(Caution, "%s", text)
	}
}

func unmeasuredWords(names study.Unmeasured) []string {
	var all []string
	if len(names.Undetermined) > 0 {
		all = append(all, fmt.Sprintf("The data don't determine these parameters, so fix them or give them priors: %s.", SomeOf(names.Undetermined)))
	}
	if len(names.Steep) > 0 {
		all = append(all, fmt.Sprintf("These parameters sit at a jump or a kink of the score, or against understocking, so they get no standard error; use profile or bootstrap: %s.", SomeOf(names.Steep)))
	}
	return all
}

// AddErrors adds standard errors, correlations and intervals to the results of a fit.
func (r *Results) AddErrors(e *study.Errors) {
	const farShift = 0.25 // standard errors
	r.addScale(e.Likelihood)
	r.AddUndetermined(study.Unmeasured{Undetermined: e.Undetermined, Steep: e.Steep})
	if names := r.outcome.RandomEffects(); names != nil {
		r.Find(Caution, "These errors treat the random effects of %s as ordinary parameters and don't integrate them out, so they are unreliable, "+
			"above all for the effects' standard deviations and correlation. Use those in the table of growth, or state `random = true` in the effects.", SomeOf(names))
	}
	if len(e.OnBound) > 0 {
		r.Find(Note, "Parameters on bounds have no errors, and the other errors take them as known: %s.", SomeOf(e.OnBound))
	}
	if e.Shift > farShift {
		r.Find(Caution, "The score weighs its components otherwise than a likelihood does, and estimates lie up to %.2g standard errors "+
			"from the likelihood's maximum, where the errors were taken.", e.Shift)
	}
	section := Section{
		Title: "Standard errors", Tables: []*Table{r.withoutEffects(r.addIntervals(e.Intervals, "interval"))},
		Text: []string{"These come from the curvature of the likelihood. They take every observation as independent and the model as right, " +
			"so they are too narrow where the fish in a sample are alike. Compare them with a bootstrap."},
	}
	section.Figures = []plot.Figure{r.correlations(e)}
	r.AddSection(section)
}

// correlations adds the table of all pairs, and draws the parameters that are most bound up with another.
func (r *Results) correlations(e *study.Errors) plot.Figure {
	const most, tight = 30, 0.95
	t := r.AddTable(correlationsFile, "name", "other", "correlation")
	name := func(i int) string { return r.outcome.Problem.Parameters[e.Kept[i]].Name }
	var pairs []string
	strongest, shown := make([]float64, len(e.Kept)), make([]int, len(e.Kept))
	for i := range e.Kept {
		shown[i] = i
		for j := range i {
			c := e.Correlation(i, j)
			strongest[i], strongest[j] = max(strongest[i], math.Abs(c)), max(strongest[j], math.Abs(c))
			t.Add(Text(name(j)), Text(name(i)), Number(c))
			if math.Abs(c) > tight {
				pairs = append(pairs, name(j)+" and "+name(i))
			}
		}
	}
	if len(pairs) > 0 {
		r.Find(Note, "Correlations beyond ±%g: %s.", tight, SomeOf(pairs))
	}
	slices.SortStableFunc(shown, func(i, j int) int { return cmp.Compare(strongest[j], strongest[i]) })
	shown = shown[:min(len(shown), most)]
	slices.Sort(shown)
	f := plot.Figure{Title: "Correlations of the estimates", CSV: correlationsFile, Size: plot.Large}
	if len(shown) < 2 {
		return f
	}
	if len(e.Kept) > most {
		f.Caption = fmt.Sprintf("The %d parameters with the strongest correlations.", most)
	}
	heat, axis := plot.Heat{Diverging: true}, plot.Axis{Label: "Parameter"}
	for _, i := range shown {
		row := mapped(shown, func(j int) float64 { return e.Correlation(i, j) })
		heat.Labels = append(heat.Labels, mapped(row, func(c float64) string { return plot.Rounded(hundredths(c), 2) }))
		heat.Values, axis.Categories = append(heat.Values, row), append(axis.Categories, name(i))
	}
	f.Panels = []plot.Panel{{X: axis, Y: axis, Marks: []plot.Mark{heat}}}
	return f
}
