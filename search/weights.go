package search

// Count chooses which size of a component stands for its degrees of freedom.
type Count int

// The ways to count.
const (
	TotalSize       Count = iota // every cell, as in the paper's standard run
	InformativeSize              // the cells that can hold fish
	NonZeroSize                  // the cells above 0, as Rgadget counts
)

// count falls back on the total where the size asked for is not given.
func (s Size) count(c Count) int {
	switch {
	case c == InformativeSize && s.Informative > 0:
		return s.Informative
	case c == NonZeroSize && s.NonZero > 0:
		return s.NonZero
	}
	return s.Total
}
