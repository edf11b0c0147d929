package main

import (
	"errors"
	"fmt"
	"slices"

	"shoal/cmd/internal/report"
	"shoal/dsl"
	"shoal/internal/advice"
	"shoal/internal/study"
)

const fromHessian = "hessian"

type forecastCommand struct {
	adviceFlags
	Runs     int      `placeholder:"N" default:"1000" help:"The number of random runs of each scenario (default: ${default}); 0 for only the run without noise."`
	Years    *int     `placeholder:"N" help:"The years to forecast (default: as the model says, or 10)."`
	Scenario []string `placeholder:"NAME" help:"Only these scenarios."`
	Draws    string   `placeholder:"FROM" help:"Draw the parameters from a replicates.csv or draws.csv, or from the hessian, which fits first."`
}

func (*forecastCommand) Help() string {
	return "Without scenarios in the model, it takes the last year's effort and no fishing.\n\nExamples:\n\n" +
		"\tshoal forecast model.shoal --params results/params.csv --out forecast\n" +
		"\tshoal forecast model.shoal --params bootstrap/params.csv --draws bootstrap/replicates.csv --out forecast"
}

func (c *forecastCommand) Run(a *app) error {
	var wrong error
	if c.Years != nil && (*c.Years < 0 || *c.Years > dsl.MaxFutureYears) {
		wrong = flagError("--years", "%d years", *c.Years).Mendf("give 0 to %d", dsl.MaxFutureYears)
	} else if c.Draws != "" && c.Runs == 0 {
		wrong = flagError("--draws", "there are no runs to draw for").Mendf("remove --runs 0")
	}
	c.Fit = c.Fit || c.Draws == fromHessian
	p, err := a.loadToAdvise(&c.adviceFlags, report.ForecastFiles, wrong, checkRandomRuns(c.Runs, 100_000))
	if err != nil {
		return err
	}
	plan, settings, skipped := p.Advice, c.random(c.Runs), 0
	if c.Years != nil {
		plan.Years = *c.Years
	}
	if plan.Scenarios, err = c.chosen(plan.ScenariosOf(p.Model)); err == nil && c.Draws != "" && c.Draws != fromHessian {
		settings.Draws, skipped, err = p.ReadDraws(c.Draws)
	}
	if err != nil {
		return err
	}
	b, err := a.basisOf(&c.adviceFlags, p)
	if err != nil {
		return err
	}
	switch {
	case c.Draws == fromHessian:
		settings.Draws, err = c.hessianDraws(a, b)
	case c.Draws != "":
		b.results.Find(report.Note, "The parameters are drawn from %d rows of %s.", len(settings.Draws), c.Draws)
		b.results.Repeat(c.Draws)
	case len(b.model.Estimated()) > 0 && c.Runs > 0:
		b.results.Find(report.Note, "The parameters are taken as known, which understates the risk; --draws adds their uncertainty.")
	}
	if skipped > 0 {
		b.results.Find(report.Caution, "%d rows of %s did not converge, and are left out.", skipped, c.Draws)
	}
	var f *advice.Forecast
	if err == nil {
		f, err = advice.Project(a.ctx, b.model, plan, settings)
	}
	if err == nil {
		err = b.warnOfGuesses(plan)
	}
	return a.advise(&c.adviceFlags, b, err, func() *report.Table {
		a.heed(p, b.results, f.Findings)
		return b.results.AddForecast(f)
	})
}

func (c *forecastCommand) chosen(all []advice.Scenario) ([]advice.Scenario, error) {
	var known []string
	for _, s := range all {
		known = append(known, s.Name)
	}
	for _, name := range c.Scenario {
		if !slices.Contains(known, name) {
			return nil, flagError("--scenario", "unknown scenario %q", name).Suggest(name, known)
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(s advice.Scenario) bool { return c.Scenario != nil && !slices.Contains(c.Scenario, s.Name) }), nil
}

func (c *forecastCommand) hessianDraws(a *app, b *basis) ([][]float64, error) {
	if !b.outcome.Converged() {
		return nil, errors.New("there are no draws from the Hessian, because the fit did not converge")
	}
	e, err := b.outcome.Errors(a.ctx, study.AutoVariance, 0.95, c.Threads)
	var draws [][]float64
	var refused int
	if err == nil {
		b.results.AddErrors(e)
		draws, refused, err = b.outcome.Draws(a.ctx, e, c.Runs, c.settings())
	}
	if err != nil {
		return nil, fmt.Errorf("there are no draws from the Hessian: %w", err)
	}
	b.results.Find(report.Note, "The parameters are drawn from the Hessian; those without a standard error are held.")
	if refused > 0 {
		b.results.Find(report.Caution, "%d draws broke a constraint such as understocking, and were drawn again. A bootstrap or MCMC suits this model better.", refused)
	}
	return draws, nil
}

// warnOfGuesses names the parameters that no data inform but the forecast needs, such as the last year's recruits.
func (b *basis) warnOfGuesses(plan advice.Plan) error {
	sim, err := b.model.Simulate(b.model.Estimated())
	if err != nil {
		return err
	}
	all, err := advice.Reliances(b.model, plan, study.Ignored(sim))
	for _, r := range all {
		p := b.model.Parameters[r.Parameter]
		b.results.Find(report.Caution, "No data inform %s = %.4g, yet the forecast rests on it: halving it changes the spawning biomass of %s in %d by %+.0f%%. Fix it at a value that you can defend.",
			p.Name, p.Value, r.Species, r.Year, 100*r.Change)
	}
	return err
}
