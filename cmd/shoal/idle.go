package main

// This file holds the warnings about flags that are given and have no effect. They are not errors, so that scripts keep working.

import (
	"math"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"shoal/dsl"
	"shoal/internal/base/diag"
	"shoal/internal/project"
	"shoal/likelihood"
	"shoal/search"
)

// need is something without which some flags have no effect.
type need struct {
	flags string // their names, parted by spaces
	met   bool
	lack  string // completes "it has no effect …"
}

// needy is a command with flags that count only in some runs.
type needy interface {
	needs(p *dsl.Project) []need
}

// idleFlags warns of each flag on the command line whose need is not met.
func (a *app) idleFlags(p *dsl.Project) []*diag.Problem {
	command, ok := a.parsed.Selected().Target.Addr().Interface().(needy)
	if !ok {
		return nil
	}
	var found diag.List
	needs := command.needs(p)
	for _, given := range a.parsed.Path {
		if i := slices.IndexFunc(needs, func(n need) bool { return n.fails(given.Flag) }); i >= 0 {
			flag := "--" + given.Flag.Name
			found.Warnf(diag.Pos{File: flag}, "%s has no effect %s", flag, needs[i].lack).Mendf("leave it out")
		}
	}
	return found.Warnings()
}

func (n need) fails(flag *kong.Flag) bool {
	return flag != nil && !n.met && slices.Contains(strings.Fields(n.flags), flag.Name)
}

func (c *simulateCommand) needs(p *dsl.Project) []need {
	return []need{
		{"seed", c.Sample || mayDrawValues(p), "without --sample"},
		{"gradient", len(p.Model.Estimated()) > 0, "where no parameter is estimated"},
	}
}

func (c *fitCommand) needs(p *dsl.Project) []need {
	return append(c.searchFlags.needs(p), need{"level variance", c.Errors, "without --errors"}, needSquares(p),
		need{"residuals", p.Model.HasRandomEffects(), "without random effects; the tables of each likelihood have its residuals"})
}

func (c *compareCommand) needs(p *dsl.Project) []need {
	if c.Size == "" && c.Group == nil && math.IsNaN(c.CVFloor) && c.Rounds == 0 {
		return nil // which spares reading the variants
	}
	names := c.Only
	if names == nil {
		names = []string{dsl.Base}
		for _, v := range p.Variants {
			names = append(names, v.Name)
		}
	}
	variants, err := project.Variants(p, names)
	reweighted := err != nil || slices.ContainsFunc(variants, func(v *dsl.Project) bool { return c.applied(v).Scheme == dsl.IterativeWeights })
	return []need{{"size group cv-floor rounds", reweighted, "without --reweight, since no variant is reweighted iteratively"}}
}

func (c *profileCommand) needs(p *dsl.Project) []need {
	return append(c.searchFlags.needs(p), needSquares(p))
}

func (c *mcmcCommand) needs(p *dsl.Project) []need {
	return append(c.searchFlags.needs(p), needSquares(p))
}

func (c *bootstrapCommand) needs(p *dsl.Project) []need {
	return append(c.searchFlags.needs(p), need{"variance", c.Replicates == "" && c.Resample != "years", "where no noise is drawn"})
}

func (c *forecastCommand) needs(p *dsl.Project) []need { return c.needsWithRuns(p, c.Runs) }

func (c *refpointsCommand) needs(p *dsl.Project) []need { return c.needsWithRuns(p, c.Runs) }

func (f *adviceFlags) needsWithRuns(p *dsl.Project, runs int) []need {
	return append(f.needs(p), need{"seed", runs > 0 || f.Fit || mayDrawValues(p), "with --runs 0"}, need{"effort", f.Fit, "without --fit"})
}

// needs serves every command that fits and has no needs of its own.
func (f *searchFlags) needs(p *dsl.Project) []need {
	applied := f.applied(p)
	scheme, stages := applied.Scheme, applied.Stages
	heedsEffort := func(s search.Stage) bool {
		return s.Method() == search.Restarts{}.Method() || s.Method() == search.Descend{}.Method()
	}
	return []need{
		{"weights", scheme != dsl.IterativeWeights && scheme != dsl.InverseWeights, "on the data, whose weights are chosen anew"},
		{"search effort", len(p.Model.Estimated()) > 0, "where no parameter is estimated"},
		{"effort", stages == nil || slices.ContainsFunc(stages, heedsEffort), "on a search without restarts or descend"},
	}
}

// applied is the project as a fit will have it.
func (f *searchFlags) applied(p *dsl.Project) *dsl.Project {
	applied := *p
	_ = f.apply(&applied) // the command reports what is wrong with its flags
	return &applied
}

func needSquares(p *dsl.Project) need {
	squares := func(c *likelihood.Component) bool { return c.Weight != 0 && c.Form() == likelihood.Squares }
	return need{"variance", slices.ContainsFunc(p.Model.Components, squares), "on a model without sums of squares"}
}

// mayDrawValues reports whether a model has files in Gadget's layout, which can give values as random.
func mayDrawValues(p *dsl.Project) bool { return p.Gadget != nil || p.Options.Params != "" }
