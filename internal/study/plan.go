package study

import (
	"slices"

	"shoal/ecosystem"
	"shoal/internal/base/diag"
	"shoal/likelihood"
	"shoal/search"
)

// Plan is a model and how it is to be fitted.
type Plan struct {
	// Path and Variant name the model in messages.
	Path, Variant string
	Model         *ecosystem.Model
	Stages        []search.Stage // nil for the default search
	Effort        int            // of the search; 0 means 1
	Scheme        Scheme
	Weighting     search.Weighting
	// EarlierWeights says that the model's weights were read from the results of a reweighting.
	EarlierWeights bool
}

// Scheme is a way to weight the components that have data.
type Scheme string

// The schemes.
const (
	GivenWeights     Scheme = "given"
	InverseWeights   Scheme = "inverse"
	IterativeWeights Scheme = "iterative"
	ProfiledWeights  Scheme = "profiled"
)

// With returns the same plan for another model.
func (p Plan) With(m *ecosystem.Model) Plan {
	p.Model = m
	return p
}

// WithWeighted is With for a model whose weights have been chosen, and are to stand.
func (p Plan) WithWeighted(m *ecosystem.Model) Plan {
	if p.Scheme != ProfiledWeights {
		p.Scheme = GivenWeights
	}
	return p.With(m)
}

// CheckFittable refuses a model whose objective is empty, for which any point would pass as a converged fit.
func (p Plan) CheckFittable() error {
	if slices.ContainsFunc(p.Model.Components, func(c *likelihood.Component) bool { return c.Weight != 0 }) {
		return nil
	}
	subject := "the model"
	if p.Variant != "" {
		subject = "the variant " + p.Variant
	}
	return diag.Errorf(diag.Pos{File: p.Path}, "there is nothing to fit: %s has no likelihood with a weight above 0", subject).
		Mendf("add a likelihood, or run the model as it stands with `shoal simulate`")
}
