package main

import (
	"shoal/internal/study"
)

func init() {
	register(command{19, fitting, "simulate", "Run a model once, at its parameters' values.", func() runner { return &simulateCommand{} }})
}

type simulateCommand struct {
	modelFlags
	Gradient bool `help:"Add the gradient of the score to params.csv."`
}

func (*simulateCommand) Help() string {
	return "Example:\n\n\tshoal simulate model.shoal --params results/params.csv --out run"
}

func (c *simulateCommand) Run(a *app) error {
	p, err := a.load(&c.modelFlags)
	if err != nil {
		return err
	}
	if err := a.checkOut(&c.modelFlags, p); err != nil {
		return err
	}
	o, err := study.Simulate(p, c.Gradient)
	if err != nil {
		return err
	}
	a.summarise(o)
	return a.writeOutcome(&c.modelFlags, o)
}
