// Package many fits a model many times over: as its variants, to compare them, and to other data,
// from other starts or with a parameter held, to learn how far one fit can be trusted.
//
// All but Compare start from a fit that has been made. Each run is a [study.Runs] run, and so is saved as it ends.
package many

import (
	"context"

	"shoal/ecosystem"
	"shoal/internal/study"
	"shoal/internal/study/batch"
)

// Replicates is a fit and many more of its kind.
type Replicates struct {
	Base *study.Outcome
	Runs []batch.Result[study.Estimate]

	unit float64 // of the score, once Agree has needed it
}

// Intervals returns the standard deviations and percentiles of the runs that converged.
func (r *Replicates) Intervals(level float64) study.Intervals {
	var points, values [][]float64
	laid := r.Base.AllSeries()
	for _, run := range r.Runs {
		if !run.Value.Converged {
			continue
		}
		var point, flat []float64
		for _, i := range r.Base.Free {
			point = append(point, run.Value.Values[i])
		}
		for _, s := range laid {
			own := run.Value.Match(study.Series{Quantity: s.Quantity, Stock: s.Stock, Area: s.Area, Part: s.Part})
			for _, year := range s.Years {
				flat = append(flat, own.In(year))
			}
		}
		points, values = append(points, point), append(values, flat)
	}
	return study.Percentiles(laid, points, values, len(r.Base.Free), level)
}

// refit fits a changed clone of an outcome's model, with all that its search learnt.
func refit(ctx context.Context, o *study.Outcome, m *ecosystem.Model, s study.Settings) (*study.Outcome, error) {
	for i := range m.Parameters {
		m.Parameters[i].Phase = 0 // phases serve a poor start
	}
	s.Local, s.Curvature = true, o.Curvature(ctx, s.Threads)
	return study.Fit(ctx, o.Plan.WithWeighted(m), s)
}

// estimateOf passes on a fit's error, or sums the fit up.
func estimateOf(o *study.Outcome, err error) (study.Estimate, error) {
	if err != nil {
		return study.Estimate{}, err
	}
	return o.Estimate(), nil
}
