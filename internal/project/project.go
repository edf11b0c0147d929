// Package project joins the language to the studies. It turns a dsl.Project into the plain descriptions that
// they take, and reads for them the variants, replicates and assessments that they need.
package project

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"shoal/dsl"
	"shoal/ecosystem"
	"shoal/internal/advice/mse"
	"shoal/internal/study"
	"shoal/internal/study/many"
)

// Plan returns what a fit needs to know of a project.
func Plan(p *dsl.Project) study.Plan {
	return study.Plan{
		Path: p.Path, Variant: p.Options.Variant, Model: p.Model,
		Stages: p.Stages, Effort: p.Effort, Scheme: study.Scheme(p.Scheme), Weighting: p.Weighting, EarlierWeights: p.Options.Weights != "",
	}
}

// Fit is [study.Fit] for a project. A variant that starts from another has that one fitted first.
func Fit(ctx context.Context, p *dsl.Project, s study.Settings) (*study.Outcome, error) {
	variants, err := Variants(p, nil)
	if err != nil {
		return nil, err
	}
	all := Contenders(variants)
	if err := many.Compare(ctx, all[1:], s); err != nil {
		return nil, err
	}
	plan, err := all[0].Started()
	if err != nil {
		return nil, err
	}
	return study.Fit(ctx, plan, s)
}

// Variants reads some variants of a project and those that they start from. The project itself comes first.
func Variants(p *dsl.Project, names []string) ([]*dsl.Project, error) {
	all := []*dsl.Project{p}
	add := func(name string) error {
		if name == "" || indexOf(all, name) >= 0 {
			return nil
		}
		options := p.Options
		options.Variant = name
		variant, err := dsl.Load(p.Path, options)
		all = append(all, variant)
		return err
	}
	for _, name := range names {
		if err := add(name); err != nil {
			return nil, err
		}
	}
	for i := 0; i < len(all); i++ { // the list grows
		if err := add(startOf(all[i])); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Contenders returns one for each project that Variants gave.
func Contenders(variants []*dsl.Project) []*many.Contender {
	all := make([]*many.Contender, len(variants))
	for i, p := range variants {
		all[i] = &many.Contender{Name: nameOf(p), Plan: Plan(p)}
	}
	for i, p := range variants {
		if start := indexOf(variants, startOf(p)); start >= 0 {
			all[i].Start = all[start]
		}
	}
	return all
}

func nameOf(p *dsl.Project) string { return cmp.Or(p.Options.Variant, dsl.Base) }

func indexOf(variants []*dsl.Project, name string) int {
	return slices.IndexFunc(variants, func(p *dsl.Project) bool { return nameOf(p) == name })
}

// startOf names the variant from whose fit a project starts, if any.
func startOf(p *dsl.Project) string {
	if i := slices.IndexFunc(p.Variants, func(v dsl.Variant) bool { return v.Name == nameOf(p) }); i >= 0 {
		return p.Variants[i].Start
	}
	return ""
}

// InFolder reads a project's model with the data in a folder. That holds the tables
// that differ or, for a Gadget model, may be a whole copy of it.
func InFolder(p *dsl.Project, folder string) (*ecosystem.Model, error) {
	path, options := p.Path, p.Options
	if _, err := os.Stat(filepath.Join(folder, "main")); err == nil && filepath.Ext(path) != ".shoal" {
		path = folder
	} else {
		options.DataDir = folder
	}
	replicate, err := dsl.Load(path, options)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(replicate.Files, func(file string) bool {
		return strings.HasPrefix(filepath.Clean(file), filepath.Clean(folder)+string(filepath.Separator))
	}) {
		return nil, fmt.Errorf("%s has no file that the model reads", folder)
	}
	return replicate.Model, nil
}

// Evaluation takes a project for the truth, and reads its procedures' assessments. Their files join p.Files.
func Evaluation(p *dsl.Project) (*mse.Evaluation, error) {
	e, err := mse.NewEvaluation(p.MSE, mse.Subject{Plan: Plan(p), Advice: p.Advice}, func(procedure *mse.Procedure) (mse.Subject, error) {
		assessment, err := dsl.LoadAssessment(procedure, p.Options)
		if err != nil {
			return mse.Subject{}, err
		}
		p.Files = append(p.Files, assessment.Files...)
		return mse.Subject{Plan: Plan(assessment), Advice: assessment.Advice}, nil
	})
	slices.Sort(p.Files)
	p.Files = slices.Compact(p.Files)
	return e, err
}
