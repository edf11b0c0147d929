package check_test

import (
	"regexp"
	"testing"

	"shoal/dsl"
	"shoal/internal/check"
	"shoal/internal/diag"
	"shoal/internal/modeltest"
)

func TestWarnings(t *testing.T) {
	modeltest.Expect(t, "testdata/*.txtar", func(path string) []*diag.Problem {
		p, err := dsl.Load(path, dsl.Options{})
		if err != nil {
			return diag.Problems(err)
		}
		warnings, err := check.Warnings(p)
		return append(append(p.Warnings, warnings...), diag.Problems(err)...)
	})
}

func TestDescribeCountsRows(t *testing.T) {
	text := check.Describe(modeltest.Load(t, `time { years = 2000..2001 }
		stock fish { ages = 1..3  lengths = 10..50 by 10 }
		likelihood survey index { data = "index.csv"  ages = 1..2 }
-- index.csv --
year,age,index
1999,1,5
2000,1,5
2000,3,5
2001,1,NA
2001,2,4
`))
	for _, want := range []string{
		`fish +1 +1\.\.3 +10\.\.50 in 4 +12\n`,
		`survey +index +1 +2 +2 +1 no value; 1 outside the stated ages; 1 outside the years of the run\n`,
	} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("no %s in:\n%s", want, text)
		}
	}
}
