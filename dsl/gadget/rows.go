package gadget

import (
	"shoal/dsl/gadget/internal/scan"
)

// eachRow calls read for each row up to the end of the file, and goes on after a bad one.
func eachRow(s *scan.Scanner, layout string, read func()) {
	const mostErrors = 5
	for errors := 0; !s.Done() && errors < mostErrors; {
		if !s.Try(read) {
			errors++
			s.SkipLine()
		}
	}
}
