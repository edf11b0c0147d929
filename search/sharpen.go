package search

import "math"

// sharpen narrows the axis of each parameter that is far below its axis's scale and yet acts by its ratios, as a catchability of 1e-13 does.
// On the wide axis its slope would look like a jump, and no step of a coordinate search would be small enough.
func (d *descent) sharpen() {
	for k, a := range d.axes {
		x, slope := d.at.x[a.index], d.at.g[k]/a.stretch(d.at.x[a.index])
		if a.shape != ratio || math.Abs(x)*farBelow > a.scale || !(math.Abs(slope*x) > roughGain*d.goal.size(d.at.f)) {
			continue
		}
		a.scale = math.Abs(x) / linearShare
		a.bound(d.goal.Parameters[a.index])
		d.axes[k], d.at.z[k], d.at.g[k] = a, a.coordinate(x), slope*a.stretch(x)
		if d.model != nil { // what it knew of this coordinate no longer holds
			for l := range d.axes {
				d.model.inverse.SetSym(k, l, 0)
			}
			d.model.inverse.SetSym(k, k, 1/math.Abs(d.at.g[k]))
		}
	}
}

// finestAxes returns new axes for a point, or the descent's own where those are narrower.
func (d *descent) finestAxes(x []float64) []axis {
	axes := newAxes(d.goal, d.run.free, x)
	for k, a := range d.axes {
		if a.scale*farBelow < axes[k].scale {
			axes[k] = a
		}
	}
	return axes
}
