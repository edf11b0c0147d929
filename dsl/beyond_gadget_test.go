package dsl

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Gadget crashes or goes wrong on these, so the scores are worked out by hand. The stock bay
// has groups of 8 cm from 8 cm, and starts with the weight 1e-5·length³.
func TestBeyondGadget(t *testing.T) {
	const groups = "areaaggfile data/areas2.all\n"
	for name, c := range map[string]struct {
		component, data string
		edits           [][3]string
		want            float64
	}{
		"recaptures of one length": {
			component: "recstatistics\ndatafile rows\nfunction lengthgivenstddev\n" + groups + "fleetnames trawl",
			data:      "T 2001 1 allareas 5 25 2",
			edits:     [][3]string{{"main", "[tagging]", "[tagging] tagfiles tags"}},
			want:      5 * (28 - 25) * (28 - 25) / 4.0,
		},
		"weight by length": {
			component: "catchstatistics\ndatafile rows\nfunction weightnostddevlen\n" + groups +
				"lenaggfile bay.len\nageaggfile data/ages1-3.each\nfleetnames trawl\nstocknames bay",
			data: "2001 1 allareas len16 7 1",
			want: 7 * (1e-5*20*20*20 - 1) * (1e-5*20*20*20 - 1),
		},
		"a stock's size in a suitability": {
			component: "catchinkilos\ndatafile rows\nfunction sumofsquares\nepsilon 1\n" + groups + "fleetnames trawl\nstocknames bay",
			data:      "2001 1 allareas trawl 0",
			edits: [][3]string{
				{"fleet", "exponentiall50 0.25 24", "constant size"},
				{"bay", "normalparamfile bay.init", "numberfile few"},
			},
			want: math.Pow(math.Log(1+0.35*0.65*0.25*(1e-3*500)*(500*2)), 2),
		},
		"a component without data": {
			component: "migrationproportion\ndatafile rows\nfunction sumofsquares\n" + groups + "stocknames bay",
			data:      "1990 1 allareas 1",
		},
	} {
		dir := unpackCase(t, "../testdata/conformance/syntax-legacy.txtar")
		for file, text := range map[string]string{
			"likelihood": "[component]\nname only\nweight 1\ntype " + c.component, "rows": c.data,
			"tags": "[component] tagid T stock bay tagarea 2 tagloss 0 numbers released", "released": "T 2001 1 30 100",
			"size": "size multiplier 1e-3 stockdata biomass 0 bay", "few": "2 1 20 500 2",
		} {
			succeed(t, os.WriteFile(filepath.Join(dir, file), []byte(text+"\n"), 0o600))
		}
		// Switches may have the names of the language's own words.
		for _, edit := range append(c.edits, [3]string{"mat", "60 0.3 1e-5 3", "60#length 0.3#normal 1e-5#in 3#3"}) {
			text, err := os.ReadFile(filepath.Join(dir, edit[0]))
			succeed(t, err)
			succeed(t, os.WriteFile(filepath.Join(dir, edit[0]), []byte(strings.Replace(string(text), edit[1], edit[2], 1)), 0o600))
		}
		conversion, err := Convert(dir, "", t.TempDir())
		succeed(t, err)
		for _, path := range []string{dir, conversion.Model} {
			if _, got := gadgetTotal(t, path, ""); !agree(got, c.want) {
				t.Errorf("%s: %s scores %v, want %v", name, filepath.Base(path), got, c.want)
			}
		}
	}
}
