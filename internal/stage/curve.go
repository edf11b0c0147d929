package stage

// FitCurve fits a recruitment curve as CSA's reference points do, for those of other models. See fitCurve.
func FitCurve(parents, offspring []float64, low, high float64, shape func(n, bend float64) float64) (scale, bend float64) {
	return fitCurve(parents, offspring, low, high, shape)
}
