package main

import (
	"strings"

	"shoal/cmd/internal/check"
	"shoal/cmd/internal/report"
	"shoal/internal/base/diag"
	"shoal/internal/project"
)

type checkCommand struct{ modelFlags }

func (*checkCommand) Help() string {
	return "It writes no file. Every other command gives the same errors and warnings, but this one also tries each variant.\n\nExample:\n\n\tshoal check model.shoal"
}

func (c *checkCommand) Run(a *app) error {
	lenient := c.modelFlags
	lenient.Strict = false // so that all is told first
	found, err := a.inspect(&lenient)
	if err != nil {
		return err
	}
	p := found.Project
	warnings, err := check.Variants(p)
	diag.Render(a.stderr, warnings)
	if err != nil {
		return err
	}
	a.printf("%s\n", found.Describe())
	start, err := found.Compiled.Simulate(project.Plan(p), false)
	if err != nil {
		return err
	}
	if assumed := report.Remarks(p, diag.Assumption); assumed != nil {
		a.printf("Shoal assumed:\n  - %s\n\n", strings.Join(assumed, "\n  - "))
	}
	count := len(p.Warnings) + len(warnings)
	a.printf("Score at the start: %.10g\nErrors: 0. Warnings: %d.\n", start.Score, count)
	return strictly(c.Strict, count)
}
