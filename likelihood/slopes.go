package likelihood

// FreeLines returns the lines of a fitted index that estimates its own slopes. A negative one says
// that the index rises as the stock falls, and a fit would be rewarded for keeping it so.
func (c *Component) FreeLines(fit Fit) []Line {
	if index, ok := c.Term.(*Index); !ok || index.Slope != nil || c.Weight == 0 {
		return nil
	}
	return fit.Lines
}
