package shoal_test

import (
	"context"
	"fmt"
	"log"
	"sync"

	"shoal"
)

// The tagging example's data were simulated with 40% of the fish moving outward each spring.
func ExampleModel_Fit() {
	model, err := shoal.Load("examples/tagging/model.shoal", shoal.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := model.Fit(context.Background(), shoal.FitOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("converged: %t, outward: %.1f\n", fit.Converged, fit.Parameters["outward"])
	// Output: converged: true, outward: 0.4
}

// A small step against the gradient lowers the score by the step's length times the gradient's.
func ExampleObjective_Gradient() {
	model, err := shoal.Load("examples/tagging/model.shoal", shoal.Options{})
	if err != nil {
		log.Fatal(err)
	}
	objective, err := model.Compile()
	if err != nil {
		log.Fatal(err)
	}
	x := objective.Problem().Start()
	before, gradient, _ := objective.Gradient(x)

	const rate = 1e-10
	promised := 0.0
	for i, slope := range gradient {
		x[i] -= rate * slope
		promised += rate * slope * slope
	}
	after, _ := objective.Score(x)
	fmt.Printf("%.3f of the promised gain\n", (before-after)/promised)
	// Output: 1.000 of the promised gain
}

func ExampleLoad() {
	_, err := shoal.Load("examples/cod/model.shoal", shoal.Options{Variant: "standerd"})
	fmt.Println(err)
	// Output: --variant: unknown variant "standerd"; did you mean "standard"?
}

// Each goroutine scores with a clone of its own.
func ExampleObjective_Clone() {
	model, err := shoal.Load("examples/tagging/model.shoal", shoal.Options{})
	if err != nil {
		log.Fatal(err)
	}
	objective, err := model.Compile()
	if err != nil {
		log.Fatal(err)
	}
	var scores [2]float64
	var wg sync.WaitGroup
	for i := range scores {
		own := objective.Clone()
		wg.Go(func() { scores[i], _ = own.Score(own.Problem().Start()) })
	}
	wg.Wait()
	fmt.Println(scores[0] == scores[1], len(model.Warnings()))
	// Output: true 0
}
