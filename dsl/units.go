package dsl

import "shoal/ecosystem"

var unitsSpec = &blockSpec{
	kind: "units",
	doc: "The units of the model and its data, for the labels of its results. Nothing is converted. " +
		"A model with stocks is otherwise taken to be in cm, kg and ones, and any other model is labelled as in its data's units.",
	attrs: []attrSpec{
		{name: "length", doc: "`mm`, `cm` or `m`", optional: true},
		{name: "weight", doc: "of one fish: `g`, `kg` or `t`", optional: true},
		{name: "numbers", doc: "fish are counted in `ones`, `thousands` or `millions`; biomass is in numbers × weight, so thousands of fish in kg make tonnes", optional: true},
	},
}

func init() { addSection(section{rank: 15, blockSpec: unitsSpec, bind: bindUnits}) }

func bindUnits(n *node) {
	stated := func(name string, options ...string) string {
		if n.value(name) == nil {
			return ""
		}
		return n.choice(name, options...)
	}
	n.model.Units = ecosystem.Units{
		Length: stated("length", "mm", "cm", "m"), Weight: stated("weight", "g", "kg", "t"), Numbers: stated("numbers", "ones", "thousands", "millions"),
	}
}
