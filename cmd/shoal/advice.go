package main

import (
	"cmp"

	"shoal/cmd/internal/report"
	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/internal/advice"
	"shoal/internal/base/diag"
	"shoal/internal/project"
	"shoal/internal/study"
)

// adviceFlags are those of the commands that carry a model into the future.
type adviceFlags struct {
	modelFlags
	Fit bool `help:"Fit the model first. Without this, the parameters are taken as they are given."`
	searchFlags
}

// basis is the model that advice rests on.
type basis struct {
	model   *ecosystem.Model
	outcome *study.Outcome // nil unless it was fitted
	results *report.Results
}

// loadToAdvise is loadToStudy for a command that fits only if asked.
func (a *app) loadToAdvise(f *adviceFlags, files []string, wrong ...error) (*dsl.Project, error) {
	if f.Fit {
		return a.loadToStudy(&f.modelFlags, &f.searchFlags, files, wrong...)
	}
	if f.Search != "" || f.Reweight || f.Weighting != "" || f.Group != nil {
		wrong = append(wrong, flagError("--search, --reweight, --weighting, --group", "these steer a fit, and there is none").Mendf("add --fit"))
	}
	return a.loadToWrite(&f.modelFlags, &f.searchFlags, files, wrong...)
}

// basisOf fits a model if asked, and starts the results.
func (a *app) basisOf(f *adviceFlags, p *dsl.Project) (b *basis, err error) {
	b = &basis{model: p.Model, results: report.Start(p)}
	if !f.Fit {
		a.takeCompiled() // advice lays out models of its own
		if !fromParamFile(p) && len(p.Model.Estimated()) > 0 && len(p.Model.Components) > 0 {
			b.results.Find(report.Caution, "This rests on the values in the model file, which may only be where a fit starts. Give --params results/params.csv, or --fit.")
		}
		return b, nil
	}
	if err := a.inBatch(a.parsed.Selected().Name, &f.modelFlags, &batchFlags{}, p, func(s study.Settings) (err error) {
		b.outcome, err = project.Fit(a.ctx, p, s)
		return cmp.Or(err, a.ctx.Err())
	}); err != nil {
		return nil, err
	}
	a.summarise(b.outcome)
	b.model = b.outcome.Model
	b.results = report.New(p, b.outcome)
	return b, nil
}

func (f *adviceFlags) random(runs int) advice.Settings {
	return advice.Settings{Runs: runs, Seed: f.Seed, Threads: f.Threads}
}

// checkRandomRuns allows none.
func checkRandomRuns(runs, most int) error {
	if runs < 0 || runs > most {
		return flagError("--runs", "%d is no number of runs", runs).Mendf("give 0 to %d", most)
	}
	return nil
}

// advise prints a command's main table and writes its results. If the advice failed, it still saves a fit.
func (a *app) advise(f *adviceFlags, b *basis, err error, add func() *report.Table) error {
	if err != nil {
		if b.outcome != nil {
			return cmp.Or(a.write(&f.modelFlags, b.results), err)
		}
		return err
	}
	b.results.WarnWithoutMaturity()
	if t := add(); len(t.Rows) > 0 {
		a.tabulate(t.Lines())
	}
	if err := a.conclude(&f.modelFlags, b.results, nil, 0, true); err != nil {
		return err
	}
	return cmp.Or(a.discardRuns(), convergence(b.outcome == nil || b.outcome.Converged()))
}

// heed adds the findings of advice to its results, and shows the corrections among them as it does a model's.
func (a *app) heed(p *dsl.Project, r *report.Results, found *advice.Findings) {
	corrections := diag.OfKind(found.Problems, diag.Correction)
	diag.Render(a.stderr, corrections)
	p.Remarks = append(p.Remarks, corrections...)
	r.AddFindings(found)
}

// fromParamFile reports whether a model's values come from a parameter file, as those of Gadget's models always do.
func fromParamFile(p *dsl.Project) bool { return p.Options.Params != "" || p.Gadget != nil }
