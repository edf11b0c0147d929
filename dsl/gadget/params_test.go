package gadget

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

const heading = "switch value lower upper optimise\n"

func paramsOf(t *testing.T, text string, seed uint64) (*Params, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "params")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadParams(path, seed)
}

func TestParamsLayouts(t *testing.T) {
	for text, want := range map[string]Params{
		"switches a B\n1 2\n3 4 ; last": {Names: []string{"a", "B"}, Rows: [][]float64{{1, 2}, {3, 4}}},
		"; bare\r\n-1 2e3\r\n":          {Rows: [][]float64{{-1, 2000}}},
	} {
		if got, err := paramsOf(t, text, 0); err != nil || !reflect.DeepEqual(*got, want) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestParamsMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 `the file ends where the keyword "switch" should come`,
		"switches a b\n1\n":                ":2:1: this row has 1 values, not 2",
		heading + "a 1.01 0 1 1\n":         ":2:1: a is 1.01, outside its bounds 0 to 1",
		heading + "a 1 2 0 1\n":            "is above its upper bound",
		heading + "a NaN 0 1 1\n":          `:2:3: expected a plain number, found "NaN"`,
		heading + "a 1 0 1 1\nA 1 0 1 1\n": `:3:1: "A" is given twice`,
	} {
		if _, err := paramsOf(t, text, 0); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}

func TestRoundedBoundIsForgiven(t *testing.T) {
	p, err := paramsOf(t, heading+"a 1.23449 0 1.234 1\n", 0)
	if err != nil || len(p.Warnings) != 1 || p.Switches[0].Value != 1.23449 || p.Switches[0].Upper != 1.23449 {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestRandomValuesFollowTheSeed(t *testing.T) {
	draw := func(seed uint64) float64 {
		p, err := paramsOf(t, heading+"a RANDOM 2 3 1\n", seed)
		if err != nil {
			t.Fatal(err)
		}
		return p.Switches[0].Value
	}
	if a, again, b := draw(1), draw(1), draw(2); a != again || a == b || a < 2 || a > 3 {
		t.Errorf("seeds 1, 1 and 2 give %v, %v and %v", a, again, b)
	}
}

func TestWrittenParamsReadBack(t *testing.T) {
	switches := []Switch{{Name: "k", Value: math.Pi, Lower: 1.0 / 3, Upper: math.Pi, Optimise: true}, {Name: "m", Value: 7, Upper: 5}}
	for digits, want := range map[int]float64{0: math.Pi, 3: 3.14, 4: math.Pi} { // 3.142 would pass the bound
		var text strings.Builder
		if err := WriteParams(&text, []string{"two\nlines"}, switches, digits); err != nil {
			t.Fatal(err)
		}
		p, err := paramsOf(t, text.String(), 0)
		if err != nil || p.Warnings != nil {
			t.Fatal(err, text.String())
		}
		if k, m := p.Switches[0], p.Switches[1]; k.Value != want || k.Lower != 1.0/3 || !k.Optimise || m.Value != 5 || m.Optimise {
			t.Errorf("with %d digits:\n%s", digits, text.String())
		}
	}
}
