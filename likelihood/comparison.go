package likelihood

import (
	"cmp"
	"slices"

	"shoal/internal/base/frame"
	"shoal/internal/engine/graph"
	"shoal/internal/observed"
)

// Measure is the distance between a sample and its prediction.
type Measure interface {
	Sampler
	// Score compares two matrices of the data's shape.
	Score(p Pair) graph.Value
	// Expected puts the prediction in the units of the data.
	Expected(p Pair) graph.Value
}

// Pair is a sample beside its prediction.
type Pair struct {
	frame.Here
	Data               *Data
	Sample             *Sample
	Observed, Modelled graph.Value
	// seen is 1 in the cells that count, or missing if all do. Score is given zeros in the others, on both sides.
	seen graph.Value
}

// Comparison scores each sample by itself.
type Comparison struct {
	Source Source
	Measure
	// Yearly pools the samples of each year, and scores the sums.
	Yearly bool
	Series bool // the data are a time series, not compositions
}

// Role implements Term.
func (c *Comparison) Role() Role {
	if c.Series {
		return Trend
	}
	return Composition
}

// Form returns that of the measure.
func (c *Comparison) Form() Form {
	if f, ok := c.Measure.(formed); ok {
		return f.Form()
	}
	return Squares
}

// Observes describes the data.
func (c *Comparison) Observes() observed.Data {
	if c.Series {
		return observed.Data{Subject: subjectOf(c.Source), Noise: observed.Ratios, Comparing: c.comparing()}
	}
	return observed.Data{Subject: subjectOf(c.Source), Noise: observed.Roots, Comparing: c.comparing()}
}

// Fit implements Term.
func (c *Comparison) Fit(h *History, d *Data) Fit {
	g := h.Env.Graph
	fit := Fit{Score: g.Scalar(0), Samples: make([]SampleFit, len(d.Samples))}
	sums := make([]Pair, len(d.Areas))
	order := d.inTimeOrder()
	atTime, areas := g.Scalar(0), 0
	measure, strata := gadgetMeasure(h, c.Measure), c.strata(d)
	var scored []Pair
	for k, i := range order {
		s := d.Samples[i]
		modelled := predict(h, c.Source, d, s)
		_, end := s.Steps(h)
		p := Pair{Here: h.at(end - 1).Here, Data: d, Sample: s, Observed: d.matrix(g, s.Observed), Modelled: modelled}
		p.seen = strata.seen(p)
		fit.Samples[i] = SampleFit{Modelled: modelled, Expected: c.Expected(p)}
		p.Modelled = p.only(modelled)

		if c.Yearly && s.Step > 0 {
			var due bool
			p, due = accumulate(sums[s.Area], p, order[k+1:])
			if sums[s.Area] = p; !due {
				continue
			}
		}
		scored = append(scored, strata.withoutEmpty(p))
		fit.Samples[i].Score = measure.Score(scored[len(scored)-1])
		if m, ok := measure.(Lognormal); ok {
			residuals, sd := m.conditioned(p)
			fit.Samples[i].Errors, fit.Samples[i].ErrorSD = graph.If(p.Observed, residuals.Div(sd), g.Scalar(0)), sd
		}
		extra, ok := measure.(timed)
		if !ok {
			fit.Score = fit.Score.Add(fit.Samples[i].Score)
			continue
		}
		atTime, areas = atTime.Add(fit.Samples[i].Score), areas+1
		if k+1 == len(order) || compareTimes(s, d.Samples[order[k+1]]) != 0 {
			fit.Score = fit.Score.Add(extra.atTime(p.Here, d, atTime, areas))
			atTime, areas = g.Scalar(0), 0
		}
	}
	if squares, ok := measure.(SumOfSquares); ok && squares.batches(d) {
		fit.Score = squares.inBatches(g, scored)
	}
	return fit
}

// accumulate adds a pair to its year's sums so far, and reports whether those are now complete.
func accumulate(sums, p Pair, later []int) (Pair, bool) {
	s := p.Sample
	fresh := sums.Sample == nil || sums.Sample.Year != s.Year
	due := !slices.ContainsFunc(later, func(i int) bool {
		return p.Data.Samples[i].Year == s.Year && p.Data.Samples[i].Area == s.Area
	})
	fresh, due = gadgetYear(sums, p, fresh, due)
	if !fresh {
		p.Observed, p.Modelled = sums.Observed.Add(p.Observed), sums.Modelled.Add(p.Modelled)
		if p.seen.Valid() {
			p.seen = p.counted().Max(sums.counted())
		}
	}
	return p, due
}

func compareTimes(a, b *Sample) int {
	return cmp.Or(cmp.Compare(a.Year, b.Year), cmp.Compare(a.Step, b.Step))
}

// inTimeOrder returns the indices of the samples, earliest first.
func (d *Data) inTimeOrder() []int {
	order := make([]int, len(d.Samples))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return compareTimes(d.Samples[i], d.Samples[j]) })
	return order
}
