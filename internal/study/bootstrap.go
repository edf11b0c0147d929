package study

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/likelihood"
)

// Resampling is a way to make the data of a replicate.
type Resampling string

// The ways.
const (
	Parametric Resampling = "parametric" // drawn about the fit, from each component's own distribution
	Residuals  Resampling = "residuals"  // the fit, with the residuals of other samples
	Years      Resampling = "years"      // whole years of the data, drawn with replacement
	Folders    Resampling = "folders"    // made by the user
)

// BootstrapPlan says how to bootstrap.
type BootstrapPlan struct {
	Resampling Resampling
	Runs       int
	Folders    []string // one for each run, with that Resampling
	// Reweight chooses the weights anew in each replicate, by the project's scheme.
	Reweight bool
	Variance Variance
}

// Bootstrapped is a fit and its replicates.
type Bootstrapped struct {
	Replicates
	Plan BootstrapPlan
	// Unchanged names the fitted components whose data are the same in every replicate, for want of a way to draw them.
	Unchanged []string
}

// Bootstrap fits a model, and refits it from there to many sets of data like its own.
func Bootstrap(ctx context.Context, p *dsl.Project, plan BootstrapPlan, s Settings) (*Bootstrapped, error) {
	base, err := baseFit(ctx, p, s)
	if err != nil {
		return nil, err
	}
	b := &Bootstrapped{Replicates: Replicates{Base: base}, Plan: plan}
	var truth *Truth
	if plan.Resampling == Parametric || plan.Resampling == Residuals {
		truth = base.fittedTruth(plan.Variance)
		b.Unchanged = truth.Undrawn
	}
	b.Runs, err = Runs(ctx, s, "replicates", plan.Runs, func(ctx context.Context, i int, own Settings) (e Estimate, err error) {
		var m *ecosystem.Model
		switch rng := rand.New(rand.NewPCG(own.Seed, 0)); plan.Resampling {
		case Parametric:
			m = truth.Sample(own.Seed)
		case Residuals:
			m = truth.shuffled(rng)
		case Years:
			m = resampleYears(rng, base.Model)
		case Folders:
			if m, err = base.inFolder(plan.Folders[i]); err != nil {
				return e, err
			}
		}
		if !plan.Reweight {
			return estimateOf(base.refit(ctx, m, own))
		}
		project := *p
		project.Model, own.local = m, true
		return estimateOf(fit(ctx, &project, own))
	})
	return b, err
}

// inFolder returns the outcome's model with the data in a folder. That holds the tables
// that differ or, for a Gadget model, may be a whole copy of it.
func (o *Outcome) inFolder(folder string) (*ecosystem.Model, error) {
	path, options := o.Project.Path, o.Project.Options
	if _, err := os.Stat(filepath.Join(folder, "main")); err == nil && filepath.Ext(path) != ".shoal" {
		path = folder
	} else {
		options.DataDir = folder
	}
	p, err := dsl.Load(path, options)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(p.Files, func(file string) bool {
		return strings.HasPrefix(filepath.Clean(file), filepath.Clean(folder)+string(filepath.Separator))
	}) {
		return nil, fmt.Errorf("%s has no file that the model reads", folder)
	}
	m := p.Model
	alike := slices.EqualFunc(m.Components, o.Model.Components, func(a, b *likelihood.Component) bool { return a.Name == b.Name }) &&
		len(m.Parameters) == len(o.Model.Parameters)
	for i := 0; alike && i < len(m.Parameters); i++ {
		alike = m.Parameters[i].Name == o.Model.Parameters[i].Name
	}
	if !alike {
		return nil, fmt.Errorf("with the files in %s the model has other parameters or components", folder)
	}
	m.Parameters = slices.Clone(o.Model.Parameters)
	for i, c := range m.Components {
		if c.Weight = o.Model.Components[i].Weight; c.Data != nil {
			setSamples(c, c.Data.Samples)
		}
	}
	return m, nil
}

// TooClean names the sums of squares that are under a quarter of the fit's in nearly
// all replicates. Those were given less noise than the data have.
func (r *Replicates) TooClean() []string {
	var names []string
	for i, c := range r.Base.Model.Components {
		clean, all := 0, 0
		for _, run := range r.Runs {
			if run.Err != nil {
				continue
			}
			if all++; run.Value.Scores[i] < r.Base.Scores[i]/4 {
				clean++
			}
		}
		if c.Data != nil && c.Weight > 0 && c.Form() == likelihood.Squares && 10*clean > 9*all {
			names = append(names, c.Name)
		}
	}
	return names
}

// Intervals returns the standard deviations and percentiles of the runs that converged.
func (r *Replicates) Intervals(level float64) Intervals {
	var points, values [][]float64
	reader := seriesReader{laid: r.Base.Series()}
	for _, run := range r.Runs {
		if !run.Value.Converged {
			continue
		}
		var point, flat []float64
		for _, i := range r.Base.Free {
			point = append(point, run.Value.Values[i])
		}
		for _, s := range reader.laid {
			own := run.Value.Match(Series{Quantity: s.Quantity, Stock: s.Stock, Area: s.Area})
			for _, year := range s.Years {
				flat = append(flat, own.In(year))
			}
		}
		points, values = append(points, point), append(values, flat)
	}
	return reader.intervals(points, values, len(r.Base.Free), level)
}
