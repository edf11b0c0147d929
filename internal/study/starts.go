package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"shoal/internal/base/diag"
	"shoal/search"
)

// StartsAtBest counts the starts of the search that reached its score, and all of them. A search without restarts has one.
func (o *Outcome) StartsAtBest() (best, all int) {
	for _, s := range o.Search.Starts {
		if s.Best {
			best++
		}
	}
	return max(best, 1), max(len(o.Search.Starts), 1)
}

// Rivals says how sure it is that a fit has the best minimum. It is empty for a method's own search, which tells that in its way.
func (o *Outcome) Rivals() string {
	const advice = "--effort 2 or more searches longer"
	best, all := o.StartsAtBest()
	switch {
	case o.ownSearch || o.Search.Interrupted || o.Model.Fixed() == 0:
		return ""
	case all == 1 && o.Plan.Stages != nil:
		return "One start was tried, so a better minimum may lie elsewhere; the default search tries several."
	case all == 1:
		return "One start was tried, so a better minimum may lie elsewhere; " + advice + "."
	case best == all:
		return fmt.Sprintf("All %d starts came within 0.1%% of this score.", all)
	}
	text := fmt.Sprintf("%d of %d starts came within 0.1%% of this score. The others ended, or were given up, at %s.", best, all, o.otherScores())
	if best == 1 {
		text += " A better minimum may have been missed; " + advice + "."
	}
	return text
}

// otherScores lists the lowest scores of the starts that ended elsewhere, to four digits.
func (o *Outcome) otherScores() string {
	const listed = 4
	var scores []float64
	for _, s := range o.Search.Starts {
		if !s.Best {
			rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.4g", s.Score), 64)
			scores = append(scores, rounded)
		}
	}
	slices.Sort(scores)
	var words []string
	for _, score := range slices.Compact(scores) {
		switch {
		case len(words) == listed:
			return strings.Join(words, ", ") + " and above"
		case math.IsInf(score, 1):
			words = append(words, "points without a score")
		default:
			words = append(words, fmt.Sprintf("%.9g", score))
		}
	}
	return strings.Join(words, ", ")
}

// jumpWarnings tells of the jumps in the score that held a search back.
func jumpWarnings(result search.Result) []string {
	if len(result.Jumps) == 0 {
		return nil
	}
	return []string{"the search ended among jumps in the score of " + diag.SomeOf(result.Jumps) + ", so other seeds may give other estimates: " +
		"look for classes that the model all but empties, since fewer than 1e-20 fish count as none, and pool them with their neighbours"}
}

// Curvature is the shape of the score at the fit, for warm starts. It is measured, once, if the search began at the minimum and so learnt none.
func (o *Outcome) Curvature(ctx context.Context, threads int) *search.Curvature {
	switch {
	case o.Search == nil:
		return nil
	case o.Search.Curvature != nil || o.Search.Gradients == 0:
		return o.Search.Curvature
	}
	o.measuring.Do(func() { o.measured = search.CurvatureAt(ctx, o.integrate(o.Problem), threads) })
	return o.measured
}
