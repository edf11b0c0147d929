package search

import (
	"slices"
	"sort"
)

// A score can jump: where it stops being finite, or where a model treats a tiny
// number as 0. The gradient gives no warning, so a descent would run into the
// same jump at every step. Instead it finds a parameter that takes it across,
// and for a while treats the jump as a bound on that one.

// jumpWatch tells a jump from a steep slope in the failed trials of a line search.
type jumpWatch struct {
	rise, width float64 // of the trial that later ones are compared with
}

// sees reports whether a rise has stayed much the same while the step that
// makes it shrank tenfold, to next to nothing.
func (j *jumpWatch) sees(rise, width, noise float64) bool {
	if j.width == 0 || rise < j.rise/2 {
		j.rise, j.width = rise, width
	}
	return width < jumpWidth && width < j.width/9 && rise > jumpNoises*noise
}

// fence keeps one coordinate from moving one way.
type fence struct {
	axis   int
	upward bool
	steps  int // until it is taken down
}

type fences []fence

// apply narrows the bounds of the next step.
func (f *fences) apply(lo, hi []float64) {
	for i, one := range *f {
		(*f)[i].steps--
		if one.upward {
			hi[one.axis] = 0
		} else {
			lo[one.axis] = 0
		}
	}
	*f = slices.DeleteFunc(*f, func(one fence) bool { return one.steps == 0 })
}

// fence finds by bisection the coordinate that completes the jump to beyond,
// when they are changed in order.
func (d *descent) fence(beyond iterate) {
	var moved []int
	for k, a := range d.axes {
		if beyond.x[a.index] != d.at.x[a.index] {
			moved = append(moved, k)
		}
	}
	halfway := (d.at.f + beyond.f) / 2
	k := moved[sort.Search(len(moved)-1, func(last int) bool {
		x := slices.Clone(d.at.x)
		for _, k := range moved[:last+1] {
			x[d.axes[k].index] = beyond.x[d.axes[k].index]
		}
		return wall(d.goal.Score(d.run.evaluate(x).scores)) >= halfway
	})]
	d.fences = append(d.fences, fence{axis: k, upward: beyond.z[k] > d.at.z[k], steps: d.patience})
	d.blame(beyond)
}

// blame notes the components that make a good part of a finite jump. A constraint is a wall, and is meant to be steep.
func (d *descent) blame(beyond iterate) {
	for i, c := range d.goal.Components {
		here, _ := c.term(d.at.scores[i])
		there, _ := c.term(beyond.scores[i])
		if c.Kind != Constraint && there-here > (beyond.f-d.at.f)/4 && !slices.Contains(d.jumps, c.Name) {
			d.jumps = append(d.jumps, c.Name)
		}
	}
}
