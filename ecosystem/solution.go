package ecosystem

import "shoal/formula"

// Solution is a fit that a Method made by a search of its own. It is plain data, so that it can be saved.
type Solution struct {
	// Parameters is the model's, at the estimates. A search that chooses among models may change what is estimated.
	Parameters []formula.Parameter
	// Method names the search, and Passes counts its steps.
	Method string
	Passes int
	// Test states the test of convergence, or says why the search ended without it.
	Converged bool
	Test      string
	// Notes tell what was chosen or found, and Warnings what looks wrong with the search.
	Notes, Warnings []string
	// Tables record the search itself.
	Tables []Table
}

// Table is results that only one kind of Method has.
type Table struct {
	// Name is a file's name without its extension.
	Name, Title string
	// Columns names the labels of a row, then its values.
	Columns []string
	Rows    []Row
}

// Row is a row of a Table. A value that is NaN is missing.
type Row struct {
	Labels []string
	Values []float64
}
