package gadget

// Time is a step of a year. Steps count from 1.
type Time struct{ Year, Step int }

// Calendar is the time file.
type Calendar struct {
	First, Last Time
	Months      []float64 // of each step
	Substeps    []int
}

// Index counts the steps from the first of the run to t.
func (c *Calendar) Index(t Time) int {
	return (t.Year-c.First.Year)*len(c.Months) + t.Step - c.First.Step
}

// Has reports whether t is a step of the run.
func (c *Calendar) Has(t Time) bool {
	return 1 <= t.Step && t.Step <= len(c.Months) && c.Index(t) >= 0 && c.Index(t) <= c.Index(c.Last)
}
