package report

import (
	"fmt"
	"html/template"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"shoal/cmd/internal/plot"
	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/internal/base/diag"
)

// opening answers what a reviewer asks first: did it converge, what is the state of the stock, what looks wrong.
type opening struct {
	Verdict, Mood string
	Details       []string
	Web           shownSection // who eats whom
	States        []stockState
	Cautions      []string
	Findings      []finding
	Assumptions   []string
	Inputs        [][2]string // warnings about the model's files: where and what
}

type stockState struct {
	Name  string
	Tiles []tile
}

// tile is the latest value of a series.
type tile struct {
	Label, Value, Unit, Interval, Context string
	Spark                                 template.HTML
}

func (r *Results) opening() opening {
	var o opening
	if r.outcome != nil {
		o = r.verdict()
	}
	o.Cautions, o.Assumptions = r.Warnings(), r.assumptions()
	o.Findings = slices.DeleteFunc(slices.Clone(r.findings), func(f finding) bool { return f.Level == Caution || f.Level == Assumed })
	for _, text := range Remarks(r.project, diag.Correction) {
		o.Findings = append(o.Findings, finding{Note, "Corrected: " + text})
	}
	const mostInputs = 8
	for i, w := range r.project.Warnings {
		if i == mostInputs {
			o.Inputs = append(o.Inputs, [2]string{"shoal check lists them all", fmt.Sprintf("and %d more", len(r.project.Warnings)-i)})
			break
		}
		o.Inputs = append(o.Inputs, [2]string{r.within(w.Pos.String()), r.within(w.Cause)})
	}
	for _, family := range families(r.Series) {
		state := stockState{Name: family.name}
		for _, s := range slices.SortedStableFunc(slices.Values(family.whole), func(a, b Series) int { return interest(b) - interest(a) }) {
			if t, ok := r.tileOf(s); ok && len(state.Tiles) < mostTiles && !allMature(family.whole, s.Quantity, s.Stock) {
				state.Tiles = append(state.Tiles, t)
			}
		}
		if state.Tiles != nil {
			o.States = append(o.States, state)
		}
	}
	return o
}

const mostTiles = 5

// interest ranks the series of a species. The rest follow these.
func interest(s Series) int {
	return slices.Index([]ecosystem.Quantity{
		ecosystem.Abundance, ecosystem.Eaten, ecosystem.Catch, ecosystem.Recruitment, "exploitation_rate", ecosystem.FishingMortality,
		"depletion", ecosystem.Biomass, ecosystem.SpawningBiomass,
	}, s.Quantity)
}

// within shortens the paths in some text to start at the model's folder.
func (r *Results) within(text string) string {
	dir := filepath.Clean(r.project.Path)
	if text == r.project.Path {
		return ""
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		dir = filepath.Dir(dir)
	}
	if len(dir) <= len("..") {
		return text
	}
	return strings.ReplaceAll(text, dir+string(filepath.Separator), "")
}

func (r *Results) verdict() opening {
	o := r.outcome
	score := fmt.Sprintf("The score is %s, with %s", plot.Rounded(o.Score, 8), diag.Plural(o.Model.Fixed(), "parameter"))
	if random := len(o.Point) - o.Model.Fixed(); random > 0 {
		score = fmt.Sprintf("The score is %s, with %s integrated out, %s", plot.Rounded(o.Score, 8), diag.Plural(random, "random effect"), diag.Plural(o.Model.Fixed(), "parameter"))
	}
	if o.Search == nil {
		return opening{Verdict: "One run, not a fit", Details: []string{score + " to estimate, at the values given."}}
	}
	weights := map[dsl.Scheme]string{
		dsl.GivenWeights: "the weights given", dsl.InverseWeights: "inverse weights",
		dsl.IterativeWeights: "iterative reweighting", dsl.ProfiledWeights: "variances profiled out",
	}[r.project.Scheme]
	v := opening{Verdict: "The fit converged", Mood: "good", Details: []string{
		fmt.Sprintf("%s estimated and %s, after %v.", score, weights, o.Effort()), sentence(o.Search.Test) + ".",
	}}
	if text := o.Rivals(); text != "" {
		v.Details = append(v.Details, text)
	}
	switch best, all := o.StartsAtBest(); {
	case o.Search.Interrupted:
		v.Verdict, v.Mood = "The fit was interrupted: these values are not estimates", "bad"
		v.Details = []string{v.Details[1], fmt.Sprintf("%s to estimate, after %v.", score, o.Effort()), o.Resumption()}
	case !o.Search.Converged:
		v.Verdict, v.Mood = "The fit did not converge: this is the best point found", "bad"
	case best < all:
		v.Verdict = fmt.Sprintf("The fit converged to the best minimum that was found, from %d of %d starts", best, all)
	}
	return v
}

// spans writes rising years with their runs shortened: 1990–1994, 1998.
func spans(years []int) string {
	var parts []string
	for first := 0; first < len(years); {
		last := first
		for last+1 < len(years) && years[last+1] <= years[last]+1 {
			last++
		}
		part := fmt.Sprint(years[first])
		if years[last] > years[first] {
			part += fmt.Sprint("–", years[last])
		}
		parts, first = append(parts, part), last+1
	}
	return SomeOf(parts)
}

func (r *Results) tileOf(s Series) (tile, bool) {
	values := s.comparable(s.Values)
	last := len(values) - 1
	for last >= 0 && math.IsNaN(values[last]) {
		last--
	}
	if last < 0 || s.empty() {
		return tile{}, false
	}
	axis := s.axis()
	unit, factor := r.measures().handy(axis.Unit, values[last])
	if unit == dataUnits || unit == "" {
		unit = ""
		if values[last] >= 1e6 {
			unit, factor = "million", 1e6
		}
	}
	t := tile{Label: fmt.Sprintf("%s, %d", axis.Label, s.Years[last]), Value: plot.Rounded(values[last]/factor, 3), Unit: unit}
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if mean := stat.Mean(known, nil); slices.Max(known)-slices.Min(known) > 1e-9*mean && slices.Min(known) >= 0 {
		t.Context = fmt.Sprintf("%.0f%% of its %d-year mean", 100*values[last]/mean, len(known))
	}
	if share := cellOf(s.unestimated, last); share >= noticeable {
		t.Context = strings.TrimPrefix(fmt.Sprintf("%s; %.0f%% of it is not estimated", t.Context, 100*share), "; ")
	}
	if s.Lower != nil && s.Upper[last]-s.Lower[last] > 1e-9*math.Abs(values[last]) {
		t.Interval = fmt.Sprintf("%s %s to %s", r.Interval, plot.Rounded(s.Lower[last]/factor, 3), plot.Rounded(s.Upper[last]/factor, 3))
	}
	years := asFloats(s.Years)
	t.Spark = plot.Panel{X: yearAxis, Y: plot.Axis{Zero: true}, Marks: []plot.Mark{
		plot.Band{X: years, Low: make([]float64, len(years)), High: values}, plot.Line{X: years, Y: values},
		plot.Points{X: years[last : last+1], Y: values[last : last+1]},
	}}.Sparkline()
	return t, true
}
