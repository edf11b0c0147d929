package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"testing"

	"shoal/internal/testkit/repo"
)

// The best score known from Gadget 2 is 35022.8, and Gadget gives 35022.627 at this fit.
func TestRealCodFitsFromBothStarts(t *testing.T) {
	cod := repo.Real(t, "cod")
	for _, start := range []string{"params.start", "params.alt"} {
		out := t.TempDir()
		shoal(t, "fit", cod, "--params", filepath.Join(cod, start), "--out", out)
		var summary struct{ Score float64 }
		must(t, json.Unmarshal(contents(t, filepath.Join(out, "summary.json")), &summary))
		if math.Abs(summary.Score-35022.627) > 0.01 {
			t.Errorf("from %s the score is %.3f", start, summary.Score)
		}
	}
}

// The start is collapsed, and there are many minima. Gadget gives 14475.008 at this fit; its authors' has 27704.88.
func TestRealCapelinFindsItsBestMinimum(t *testing.T) {
	capelin, out := repo.Real(t, "noba-capelin"), t.TempDir()
	shoal(t, "fit", capelin, "--params", filepath.Join(capelin, "params.alt"), "--out", out)
	var summary struct {
		Score  float64
		AtBest int `json:"starts_at_best"`
		Starts []struct{ Score float64 }
	}
	must(t, json.Unmarshal(contents(t, filepath.Join(out, "summary.json")), &summary))
	if summary.Score > 1.002*14475.008 || summary.AtBest < 1 || summary.AtBest >= len(summary.Starts) || summary.Starts[0].Score != summary.Score {
		t.Errorf("%+v", summary)
	}
}
