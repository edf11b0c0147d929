// Package limit holds the greatest dimensions of a model, in Shoal's language and in Gadget's files alike.
// They are far above real use, and keep a slip of the keyboard from filling the memory.
package limit

// The most that a model can have of each.
const (
	Years        = 5000
	StepsInYear  = 366
	Substeps     = 1000 // in a step
	Age          = 500
	LengthGroups = 5000
	Areas        = 1000
	StockSteps   = 200_000 // substeps × stocks × areas
)
