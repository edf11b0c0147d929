package search

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// sample is the sum of squares of observations about parameter i.
func sample(i int, observed ...float64) term {
	return func(x, g []float64) (f float64) {
		for _, y := range observed {
			f += (x[i] - y) * (x[i] - y)
			g[i] += 2 * (x[i] - y)
		}
		return f
	}
}

// surveys has two samples of one mean, with variances 1 and 4 about their own
// means of 2 and 7, a sample without weight and a prior on another parameter.
func surveys() Problem {
	p := problemOf(box(-50, 50, 0, 1), sample(0, 1, 3, 1, 3), sample(0, 5, 9), sample(0, 40), sample(1, 3))
	p.Components = []Component{
		{Name: "a", Weight: 1, Size: Size{Total: 4, Informative: 2, NonZero: 3}},
		{Name: "b", Weight: 1, Size: Size{Total: 2}},
		{Name: "unused", Size: Size{Total: 1}},
		{Name: "prior", Kind: Penalty, Weight: 7},
	}
	return p
}

func reweight(t *testing.T, p Problem, w Weighting, s Settings) (Reweighted, []float64) {
	t.Helper()
	r, err := Reweight(t.Context(), p, w, s)
	if err != nil {
		t.Fatal(err)
	}
	var weights []float64
	for _, w := range r.Weights {
		weights = append(weights, w.Weight)
	}
	return r, weights
}

func TestWeightsAreInverseVariances(t *testing.T) {
	r, weights := reweight(t, surveys(), Weighting{}, Settings{})
	wantNear(t, "weights", weights, []float64{1, 0.25, 0, 7}, 1e-4)
	mean := (4*1*2 + 2*0.25*7) / (4*1 + 2*0.25)
	wantNear(t, "estimate", r.Final.Point, []float64{mean, 3}, 1e-4)
	wantNear(t, "score without weight", r.Final.Scores[2:3], []float64{(40 - mean) * (40 - mean)}, 1e-2)

	_, weights = reweight(t, surveys(), Weighting{Size: InformativeSize}, Settings{})
	wantNear(t, "informative weights", weights, []float64{0.5, 0.25, 0, 7}, 1e-4)
	_, weights = reweight(t, surveys(), Weighting{Size: NonZeroSize}, Settings{})
	wantNear(t, "non-zero weights", weights, []float64{0.75, 0.25, 0, 7}, 1e-4)
}

// In one group with equal sizes, repeating is iteratively reweighted least
// squares, whose fixed point is the maximum of the profiled likelihood.
func TestRepeatedWeightsSettleOnTheProfiledFit(t *testing.T) {
	p := surveys()
	p.Components[0].Size = Size{Total: 2}
	w := Weighting{Groups: []Group{{Members: []string{"a", "b"}}}, Rounds: 50, Tolerance: 1e-5}
	r, _ := reweight(t, p, w, Settings{})
	if r.Rounds < 3 || r.Rounds == 50 || r.Warnings != nil {
		t.Errorf("%d rounds, warnings %q", r.Rounds, r.Warnings)
	}
	w.Rounds = 2
	if short, _ := reweight(t, p, w, Settings{}); len(short.Warnings) != 1 {
		t.Errorf("two rounds warn of %q, want that the weights have not settled", short.Warnings)
	}
	p.Components[0].Profiled, p.Components[1].Profiled = true, true
	wantNear(t, "estimate", r.Final.Point, minimize(t, p, Settings{Stages: Local()}).Point, 1e-4)
}

func TestExactFitsGetFiniteWeights(t *testing.T) {
	p := problemOf(box(-9, 9, 0, 0, 0), sample(0, 1), sample(1, 2), sample(2, 0))
	for i, kind := range []Kind{Index, Sample, Sample} {
		p.Components[i].Kind, p.Components[i].Size.Total, p.Components[i].Weight = kind, 1, 3
	}
	r, weights := reweight(t, p, Weighting{}, Settings{})
	wantNear(t, "weights", weights, []float64{1e4, 3, 3}, 1e-6)
	if len(r.Warnings) != 3 {
		t.Errorf("warnings %q, want one for each component", r.Warnings)
	}
	_, weights = reweight(t, p, Weighting{CVFloor: 0.2}, Settings{})
	wantNear(t, "floored weights", weights, []float64{25, 3, 3}, 1e-6)
}

func TestGroups(t *testing.T) {
	p := surveys()
	p.Components[0].Kind, p.Components[1].Kind = Index, Index
	plan, err := Weighting{}.Plan(t.Context(), p, Settings{})
	if err != nil || len(plan.Runs) != 1 || len(plan.Notes) != 1 || !strings.HasSuffix(plan.Notes[0], "a, b") {
		t.Errorf("without groups: runs %v, notes %q, error %v", plan.Runs, plan.Notes, err)
	}
	for want, members := range map[string][]string{
		"not a component": {"c"}, "keeps its weight": {"prior"}, "twice": {"a", "a"},
	} {
		_, err := Weighting{Groups: []Group{{"g", members}}}.Plan(t.Context(), p, Settings{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("group %q gives error %v, want %q", members, err, want)
		}
	}
}

func TestAnyRunnerGetsTheSameWeights(t *testing.T) {
	s := Settings{Stages: []Stage{Anneal{MaxEvaluations: 200}}, Seed: 5, Threads: 3, Progress: func(Progress) {}}
	whole, _ := reweight(t, surveys(), Weighting{}, s)
	plan, err := Weighting{}.Plan(t.Context(), surveys(), s)
	if err != nil {
		t.Fatal(err)
	}
	scores := make([][]float64, len(plan.Runs))
	for k, run := range slices.Backward(plan.Runs) {
		scores[k] = minimize(t, run.Problem, Settings{Stages: s.Stages, Seed: RunSeed(5, k), Threads: 1}).Scores
	}
	weights, err := plan.Weights(scores)
	if err != nil || !reflect.DeepEqual(weights, whole.Weights) {
		t.Errorf("step by step: %v, %v; in one call: %v", weights, err, whole.Weights)
	}
	if _, err := plan.Weights(scores[1:]); err == nil {
		t.Error("a missing run gives no error")
	}
}

// Run a ends at a mean of 2, which beats the start at 0 under any weights.
func TestInterruptedReweightingKeepsTheBestPoint(t *testing.T) {
	for _, c := range []struct {
		stage, says string
		mean        float64
		weighed     bool
	}{
		{"weighting-1", "before any weight was chosen: this is still the starting point", 0, false},
		{"b", `before any weight was chosen: this is the point of weighting run "a"`, 2, false},
		{"fit-1", `in the final fit: this is the point of weighting run "a"`, 2, true},
		{"weighting-2", "this is the fit of round 1", (4*1*2 + 2*0.25*7) / (4*1 + 2*0.25), true},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		stopAt := func(name string) {
			if name == c.stage {
				cancel()
			}
		}
		r, err := Runner(func(ctx context.Context, stage string, fits []Fit) ([]Result, error) {
			stopAt(stage)
			return inTurn(ctx, stage, fits)
		}).Reweight(ctx, surveys(), Weighting{Rounds: 2}, Settings{Threads: 1, Progress: func(p Progress) { stopAt(p.Run) }})
		cancel()
		if err != nil || !r.Final.Interrupted || (r.Weights != nil) != c.weighed || !strings.Contains(r.Final.Test, c.says) {
			t.Fatalf("in %s: %q, weights %v, error %v", c.stage, r.Final.Test, r.Weights, err)
		}
		wantNear(t, c.stage, r.Final.Point[:1], []float64{c.mean}, 1e-2)
		wantNear(t, "score", []float64{r.Final.Score}, []float64{r.Problem.Score(r.Problem.New().Scores(r.Final.Point))}, 1e-12)
	}
}

const anchovy = "../../shared/real/anchovy"

// anchovyRows reads the fields of a file, without its comments.
func anchovyRows(t *testing.T, name string) (rows [][]string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(anchovy, name))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, ";")
		if fields := strings.Fields(line); len(fields) > 0 && line[0] != '(' {
			rows = append(rows, fields)
		}
	}
	return rows
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func column(t *testing.T, table [][]string, name string) (values []float64) {
	t.Helper()
	for _, row := range table[1:] {
		values = append(values, number(t, row[slices.Index(table[0], name)]))
	}
	return values
}

// anchovySize counts as Rgadget does: the rows above 0 that lie in the model's
// years and in the aggregation files.
func anchovySize(t *testing.T, name string) (n int) {
	t.Helper()
	data := "Data/catchdistribution." + name + ".sumofsquares"
	if strings.HasSuffix(name, "survey") {
		return len(anchovyRows(t, "Data/surveyindices."+name+".lengths"))
	}
	labels := map[string]bool{}
	for _, kind := range []string{"area", "age", "len"} {
		for _, row := range anchovyRows(t, "Aggfiles/catchdistribution."+name+"."+kind+".agg") {
			labels[row[0]] = true
		}
	}
	for _, row := range anchovyRows(t, data) {
		if year := number(t, row[0]); year >= 1979 && year <= 2022 && labels[row[2]] && labels[row[3]] && labels[row[4]] && number(t, row[5]) > 0 {
			n++
		}
	}
	return n
}

func TestPublishedAnchovyWeights(t *testing.T) {
	if _, err := os.Stat(anchovy); err != nil {
		t.Skip("the anchovy model is not at", anchovy)
	}
	table, inForce := anchovyRows(t, "published/reweighting.tsv"), anchovyRows(t, "published/run-weights.tsv")
	start, want := column(t, table, "start"), column(t, table, "final_weight")
	var terms []term
	var components []Component
	for i, row := range table[1:] {
		terms = append(terms, func(_, _ []float64) float64 { return start[i] })
		c := Component{Name: row[0], Kind: Penalty, Weight: want[i]}
		if c.Name != "understocking" && c.Name != "bounds" {
			c.Kind, c.Weight, c.Size.NonZero = Sample, 1, anchovySize(t, c.Name)
		}
		if strings.HasSuffix(c.Name, "survey") {
			c.Kind = Index
		}
		components = append(components, c)
	}
	p := problemOf(nil, terms...)
	p.Components = components
	// Rgadget's cv.floor of 0.05 is a floor under the variance.
	plan, err := Weighting{Size: NonZeroSize, CVFloor: math.Sqrt(0.05), Groups: []Group{
		{"ldist.seine.ldist.alkseine", []string{"ldist.seine", "ldist.alkseine"}},
		{"pelagonumber.survey.ecocadiz.survey", []string{"pelagonumber.survey", "ecocadiz.survey"}},
	}}.Plan(t.Context(), p, Settings{})
	if err != nil || len(plan.Runs) != 6 {
		t.Fatalf("%d runs, error %v", len(plan.Runs), err)
	}
	same := func(what string, got, want float64) {
		if math.Abs(got/want-1) > 1e-9 {
			t.Errorf("%s has weight %v, published %v", what, got, want)
		}
	}
	var scores [][]float64
	for _, run := range plan.Runs {
		scores = append(scores, column(t, table, run.Name))
		for i, published := range column(t, inForce, run.Name) {
			same(components[i].Name+" in run "+run.Name, run.Problem.Components[i].Weight, published)
		}
	}
	weights, err := plan.Weights(scores)
	if err != nil {
		t.Fatal(err)
	}
	for i, w := range weights {
		same(w.Component, w.Weight, want[i])
	}
}
