package likelihood

// Form is what a score is in statistical terms. It decides whether a component
// can be reweighted, and how it enters a log-likelihood.
type Form int

const (
	// Squares is a sum of squares. With its inverse variance as weight, it is twice a negative log-likelihood.
	Squares Form = iota
	// Deviance is twice a negative log-likelihood as it stands.
	Deviance
	// NegativeLogLikelihood needs no weight, and is never reweighted.
	NegativeLogLikelihood
)

// formed is a term or a measure that is not a sum of squares.
type formed interface{ Form() Form }

// Form returns the form of the component's score.
func (c *Component) Form() Form {
	if f, ok := c.Term.(formed); ok {
		return f.Form()
	}
	return Squares
}

// Form returns that of the measure.
func (c *Comparison) Form() Form {
	if f, ok := c.Measure.(formed); ok {
		return f.Form()
	}
	return Squares
}

// Form returns Deviance.
func (Multinomial) Form() Form { return Deviance }

// Form returns Deviance.
func (*AutoregressiveNormal) Form() Form { return Deviance }

// Form returns Deviance.
func (*LogisticNormal) Form() Form { return Deviance }

// Form returns NegativeLogLikelihood.
func (ShiftedMultinomial) Form() Form { return NegativeLogLikelihood }

// Form returns NegativeLogLikelihood.
func (Gamma) Form() Form { return NegativeLogLikelihood }

// Form returns NegativeLogLikelihood.
func (Poisson) Form() Form { return NegativeLogLikelihood }

// Form returns NegativeLogLikelihood: what a user adds to the objective is taken as it stands.
func (*Formula) Form() Form { return NegativeLogLikelihood }
