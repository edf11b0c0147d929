package likelihood

import "shoal/internal/graph"

// While returns a part that is not counted where active is zero. That matters only
// under quirk.RunningAverage, where even adding nothing changes a total.
func (p Part) While(active graph.Value) Part {
	p.fishing = active
	return p
}
