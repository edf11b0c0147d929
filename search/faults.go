package search

import (
	"fmt"
)

// parts splits the objective into its constraints and the rest.
func (p Problem) parts(scores []float64) (violation, rest float64) {
	for i, c := range p.Components {
		if value, _ := c.term(scores[i]); c.Kind == Constraint {
			violation += value
		} else {
			rest += value
		}
	}
	return violation, rest
}

// violation is the weighted sum of the constraints, or +Inf if any part of the score is not finite.
func (p Problem) violation(scores []float64) float64 {
	violation, rest := p.parts(scores)
	if !finite(violation + rest) {
		return inf
	}
	return violation
}

// seedViolation is [Problem.Seed] for the violation.
func (p Problem) seedViolation(_, seeds []float64) {
	for i, c := range p.Components {
		seeds[i] = 0
		if c.Kind == Constraint {
			seeds[i] = c.Weight
		}
	}
}

// Feasible reports whether the Constraint components are a negligible part of
// the score: a thousandth.
func (p Problem) Feasible(scores []float64) bool {
	violation, rest := p.parts(scores)
	return violation <= negligible*p.size(rest)
}

// violationDominates reports whether the constraints outweigh the data, so that
// a test of convergence relative to the score says nothing about the fit.
func (p Problem) violationDominates(scores []float64) bool {
	violation, rest := p.parts(scores)
	return violation > p.size(rest)
}

func (p Problem) faults(scores []float64) []string {
	if p.Feasible(scores) {
		return nil
	}
	var faults []string
	for i, c := range p.Components {
		if c.Kind == Constraint && c.Weight > 0 && scores[i] > 0 {
			faults = append(faults, fmt.Sprintf("%q scores %.3g, and should be 0", c.Name, scores[i]))
		}
	}
	return faults
}

// Warnings says what looks wrong in the scores of a start or a fit: a
// constraint that is not met, or one data component of three or more that
// scores over four times as much as the rest together. Reweighting makes a
// score grow with its degrees of freedom, so after it that must also hold for
// the score per degree of freedom.
func (p Problem) Warnings(scores []float64) []string {
	const odds = 4
	if faults := p.faults(scores); faults != nil {
		return faults
	}
	var total, most float64
	var largest Component
	count, df := 0, 0
	for i, c := range p.Components {
		if !c.reweighted() {
			continue
		}
		value := c.Weight * scores[i]
		if value < 0 {
			return nil // shares of log-likelihoods mean nothing
		}
		total, count, df = total+value, count+1, df+c.df
		if value > most {
			most, largest = value, c
		}
	}
	if count < 3 || !(most > odds*(total-most)) {
		return nil
	}
	text := fmt.Sprintf("component %q takes over: it is %.0f%% of the data's score", largest.Name, 100*most/total)
	switch {
	case df == 0:
		return []string{text + "; lower its weight, or let iterative reweighting choose the weights"}
	case most*float64(df-largest.df) > odds*(total-most)*float64(largest.df):
		return []string{fmt.Sprintf("%s, with %.0f%% of the degrees of freedom; look for what the model can't fit in its residuals, "+
			"and for data that conflict with it in the weighting runs' scores", text, 100*float64(largest.df)/float64(df))}
	}
	return nil
}
