package advice

import "math"

// precision is that of a root or a peak, as a share of the interval that it was sought in.
const precision = 1e-6

// root bisects an interval at whose low end f is above 0.
func root(f func(float64) float64, low, high float64) float64 {
	for least := precision * (high - low); high-low > least; {
		if middle := (low + high) / 2; f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// crossing is where f first falls to 0 along a grid. It is NaN if f starts there or never gets there.
func crossing(grid []float64, f func(float64) float64) float64 {
	for i := 1; i < len(grid) && f(grid[i-1]) > 0; i++ {
		if f(grid[i]) <= 0 {
			return root(f, grid[i-1], grid[i])
		}
	}
	return math.NaN()
}

// peak is where f is highest, by golden sections about the best point of a grid. It is NaN if that is at an end.
func peak(grid []float64, f func(float64) float64) float64 {
	best := 0
	for i, x := range grid {
		if f(x) > f(grid[best]) {
			best = i
		}
	}
	if last := len(grid) - 1; best == 0 || f(grid[best]) <= f(grid[last]) {
		return math.NaN()
	}
	low, high := grid[best-1], grid[best+1]
	inner := low + (high-low)/math.Phi
	for least := precision * (high - low); high-low > least; {
		other := low + high - inner
		if f(other) > f(inner) {
			inner, other = other, inner
		}
		if other < inner {
			low = other
		} else {
			high = other
		}
	}
	return inner
}
