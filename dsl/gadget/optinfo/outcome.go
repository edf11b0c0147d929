package optinfo

import (
	"fmt"

	"shoal/search"
)

// Name is what Gadget calls a method of package search.
func Name(method string) string {
	return map[string]string{"anneal": "Simulated Annealing", "hooke": "Hooke & Jeeves", "bfgs": "BFGS"}[method]
}

// Outcome is the three comments on a stage, which Rgadget matches word for word. score is the stage's, as text.
func Outcome(stage search.StageResult, score string) []string {
	reason := "an error occured during the optimisation"
	switch {
	case stage.Stop == search.Converged:
		reason = "the convergence criteria were met"
	case stage.Stop == search.Exhausted:
		reason = "the maximum number of function evaluations was reached"
	case stage.Stop == search.Stalled && stage.Method == "bfgs":
		reason = "the accuracy limit for the gradient calculation was reached"
	}
	return []string{
		fmt.Sprintf("%s algorithm ran for %d function evaluations", Name(stage.Method), stage.Evaluations+stage.Gradients),
		"and stopped when the likelihood value was " + score,
		"because " + reason,
	}
}
