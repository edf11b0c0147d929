package main

import (
	"cmp"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"shoal/cmd/internal/report"
	"shoal/dsl"
	"shoal/internal/base/diag"
	"shoal/internal/project"
	"shoal/internal/study"
	"shoal/search"
)

// searchFlags override what the model says about fitting. Every command that fits embeds them.
type searchFlags struct {
	Search    string   `placeholder:"LIST" help:"Methods to run in order, such as anneal,hooke,bfgs, or paper. The default needs no settings."`
	Effort    int      `placeholder:"N" default:"1" help:"Search N times as long for the best minimum (default: ${default})."`
	Reweight  bool     `help:"Choose the weights by iterative reweighting; the same as --weighting iterative."`
	Weighting string   `placeholder:"SCHEME" enum:",given,inverse,iterative,profiled" default:"" help:"How to weight the data: given, inverse, iterative or profiled."`
	Size      string   `placeholder:"COUNT" enum:",total,informative,nonzero" default:"" help:"Count degrees of freedom as total, informative or nonzero cells."`
	Group     []string `placeholder:"NAME=A,B" sep:"none" help:"Reweight these components together; may be repeated."`
	CVFloor   float64  `name:"cv-floor" placeholder:"CV" default:"NaN" help:"The least CV of an index in reweighting."`
	Rounds    int      `placeholder:"N" help:"Repeat reweighting up to this many times, until the weights settle."`
}

// apply changes a project's settings to those that were given.
func (f *searchFlags) apply(p *dsl.Project) error {
	if f.Search != "" {
		var err error
		if p.Stages, err = search.ParseStages(f.Search); err != nil {
			return flagError("--search", "%v", err)
		}
	}
	if most := 1000; f.Effort < 1 || f.Effort > most {
		return flagError("--effort", "%d is out of range", f.Effort).Mendf("give a number from 1 to %d", most)
	}
	p.Effort = f.Effort
	switch {
	case f.Reweight && f.Weighting != "" && f.Weighting != string(dsl.IterativeWeights):
		return flagError("--reweight", "this contradicts --weighting %s", f.Weighting).Mendf("give one of them")
	case f.Reweight:
		p.Scheme = dsl.IterativeWeights
	case f.Weighting != "":
		p.Scheme = dsl.Scheme(f.Weighting)
	}
	if f.Size != "" {
		p.Weighting.Size = search.Count(slices.Index(dsl.Sizes, f.Size))
	}
	if f.CVFloor < 0 || f.Rounds < 0 {
		return flagError("--cv-floor, --rounds", "a negative number").Mendf("give 0 or more")
	}
	if most := 10_000; f.Rounds > most {
		return flagError("--rounds", "%d rounds are too many", f.Rounds).Mendf("give at most %d", most)
	}
	if !math.IsNaN(f.CVFloor) {
		p.Weighting.CVFloor = f.CVFloor
	}
	if f.Rounds > 0 {
		p.Weighting.Rounds = f.Rounds
	}
	return f.applyGroups(p)
}

func (f *searchFlags) applyGroups(p *dsl.Project) error {
	var known []string
	for _, c := range p.Model.Components {
		known = append(known, c.Name)
	}
	if f.Group != nil {
		p.Weighting.Groups = nil
	}
	for _, text := range f.Group {
		name, list, ok := strings.Cut(text, "=")
		if !ok {
			return flagError("--group", "%q has no name", text).Mendf("write --group small=spring_1,autumn_1")
		}
		group := search.Group{Name: name, Members: strings.Split(list, ",")}
		for _, member := range group.Members {
			if !slices.Contains(known, member) {
				return flagError("--group", "unknown likelihood %q", member).Suggest(member, known)
			}
		}
		p.Weighting.Groups = append(p.Weighting.Groups, group)
	}
	return nil
}

// checkReweighting refuses the flags of iterative reweighting where there is none.
func (f *searchFlags) checkReweighting(p *dsl.Project) error {
	var idle []string
	for flag, given := range map[string]bool{"--size": f.Size != "", "--group": f.Group != nil, "--cv-floor": !math.IsNaN(f.CVFloor), "--rounds": f.Rounds > 0} {
		if given {
			idle = append(idle, flag)
		}
	}
	if idle == nil || p.Scheme == dsl.IterativeWeights {
		return nil
	}
	slices.Sort(idle)
	return flagError(strings.Join(idle, ", "), "no effect without iterative reweighting, and the weighting is %q", p.Scheme).Mendf("add --reweight")
}

// loadToStudy is loadToWrite for a command that fits.
func (a *app) loadToStudy(m *modelFlags, s *searchFlags, files []string, wrong ...error) (*dsl.Project, error) {
	p, err := a.loadToWrite(m, s, files, wrong...)
	if err != nil {
		return nil, err
	}
	lost := lostWeights(m, p)
	p.Warnings = append(p.Warnings, lost...)
	return p, cmp.Or(a.warn(m.Strict, lost), project.Plan(p).CheckFittable())
}

// lostWeights warns when the estimates of a reweighted fit are about to be refitted with other weights.
func lostWeights(m *modelFlags, p *dsl.Project) []*diag.Problem {
	if m.Params == "" || m.Weights != "" || p.Scheme != dsl.GivenWeights {
		return nil
	}
	var found diag.List
	weights := filepath.Join(filepath.Dir(m.Params), report.WeightsFile)
	if _, err := os.Stat(weights); err == nil {
		found.Warnf(diag.Pos{File: m.Params}, "these values lie beside the weights of a reweighted fit, but this fit has the model's own weights").Mendf("add --weights %s", weights)
	}
	return found.Warnings()
}

// loadToWrite reads a model for a command that writes some files of its own, and applies the flags for fitting it.
// It first reports what is wrong with that command's flags.
func (a *app) loadToWrite(m *modelFlags, s *searchFlags, files []string, wrong ...error) (*dsl.Project, error) {
	if err := cmp.Or(wrong...); err != nil {
		return nil, err
	}
	p, err := a.load(m)
	if err != nil {
		return nil, err
	}
	if err := s.apply(p); err != nil {
		return nil, err
	}
	if err := s.checkReweighting(p); err != nil {
		return nil, err
	}
	return p, report.Check(m.Out, p, files...)
}

// intervalFlags steer the commands that give intervals.
type intervalFlags struct {
	Level    float64 `placeholder:"SHARE" default:"0.95" help:"What the intervals are to cover (default: ${default})."`
	Variance string  `placeholder:"HOW" enum:"auto,given,estimated" default:"auto" help:"Weights of sums of squares are inverse variances as given, or up to a factor that is estimated; auto, the default, goes by the residuals."`
}

func (f *intervalFlags) variance() study.Variance { return study.Variance(f.Variance) }

func (f *intervalFlags) check() error {
	if !(f.Level > 0 && f.Level < 1) {
		return flagError("--level", "%g is not between 0 and 1", f.Level).Mendf("give 0.9 for 90%% intervals")
	}
	return nil
}

type fitCommand struct {
	modelFlags
	searchFlags
	Errors    bool `help:"Add standard errors, correlations and intervals, from the Hessian."`
	Residuals bool `help:"Add one-step-ahead residuals, for a model with random effects."`
	intervalFlags
	batchFlags
}

func (*fitCommand) Help() string {
	return "Ctrl-C stops the search and writes the best point so far. The search is saved as it goes, " +
		"so the same command carries on after any stop.\n\nExample:\n\n\tshoal fit model.shoal --reweight --errors --out results"
}

func (c *fitCommand) Run(a *app) error {
	var files []string
	if c.Errors {
		files = report.ErrorsFiles
	}
	if c.Residuals {
		files = slices.Concat(files, report.AheadFiles)
	}
	p, err := a.loadToStudy(&c.modelFlags, &c.searchFlags, files, c.check())
	if err != nil {
		return err
	}
	if c.Errors {
		if err := study.RoomForErrors(p.Model.Fixed()); err != nil {
			return err
		}
	}
	var o *study.Outcome
	err = a.inBatch("fit", &c.modelFlags, &c.batchFlags, p, func(s study.Settings) (err error) {
		o, err = project.Fit(a.ctx, p, s)
		return err
	})
	if err != nil {
		return err
	}
	a.summarise(o)
	if err := c.write(a, p, o); err != nil {
		return err
	}
	return cmp.Or(a.discardRuns(), convergence(o.Converged()))
}

// write writes the fit, even if its errors can't be had.
func (c *fitCommand) write(a *app, p *dsl.Project, o *study.Outcome) (err error) {
	r := report.New(p, o)
	known := len(r.Told())
	switch {
	case !c.Errors:
		if names, looked := o.Undetermined(a.ctx, c.Threads); looked {
			r.AddUndetermined(names)
		}
	case !o.Converged():
		r.Find(report.Caution, "There are no standard errors, because the fit did not converge.")
	default:
		var e *study.Errors
		a.log.Info().Int("parameters", o.Model.Fixed()).Msg("standard errors")
		if e, err = o.Errors(a.ctx, c.variance(), c.Level, c.Threads); err == nil {
			r.AddErrors(e)
		} else {
			r.Find(report.Caution, "There are no standard errors: %v.", err)
		}
	}
	if c.Residuals && p.Model.HasRandomEffects() {
		err = errors.Join(err, c.addResiduals(a, o, r))
	}
	a.tell(append(r.Pressing(), r.Told()[known:]...))
	return errors.Join(a.write(&c.modelFlags, r), err)
}

func (c *fitCommand) addResiduals(a *app, o *study.Outcome, r *report.Results) error {
	a.log.Info().Msg("one-step-ahead residuals")
	residuals, err := o.OneStepAhead(a.ctx, c.Threads)
	if err != nil {
		r.Find(report.Caution, "There are no one-step-ahead residuals: %v.", err)
		return err
	}
	r.AddAhead(residuals)
	return nil
}

// convergence ends a command that has written its results.
func convergence(converged bool) error {
	if converged {
		return nil
	}
	return errNotConverged
}
