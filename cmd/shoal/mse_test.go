package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestMSE(t *testing.T) {
	w := workplace{T: t, dir: filepath.Join(t.TempDir(), "angler")}
	w.ok(os.CopyFS(w.dir, os.DirFS("../../examples/anglerfish-mse")))
	rewrite := func(file, pattern, with string) {
		w.ok(os.WriteFile(filepath.Join(w.dir, file), []byte(regexp.MustCompile(pattern).ReplaceAllString(w.read(file), with)), 0o666))
	}
	rewrite("model.shoal", `(years|reference_runs) += (12|100)\b`, "$1 = 2")
	rewrite("model.shoal", `use by_\w+\(\w+_(high|low).*`, "")
	mse := func(status int, text, out, runs string) {
		t.Helper()
		var output strings.Builder
		args := []string{"shoal", "mse", filepath.Join(w.dir, "model.shoal"), "--out", filepath.Join(w.dir, out), "--runs", runs}
		if got := run(t.Context(), args, &output, &output); got != status || !strings.Contains(output.String(), text) {
			t.Fatalf("want status %d and %q, got %d and\n%s", status, text, got, &output)
		}
	}
	mse(exitDone, "All 8 assessments converged", "whole", "2")
	mse(exitDone, "All 4 assessments converged", "extended", "1")
	mse(exitDone, "All 8 assessments converged", "extended", "2")
	for file, rows := range map[string]int{"performance.csv": 2, "decisions.csv": 2 * 2 * 2, "true_stock.csv": 2 * 2 * 42, "procedure_points.csv": 3 * 3} {
		if w.same(file, "whole", "extended"); strings.Count(w.read("whole/"+file), "\n") != rows+1 {
			t.Errorf("%s does not have %d rows", file, rows)
		}
	}
	if !strings.Contains(w.read("whole/report.html"), "Kobe plot for year 42") {
		t.Error("the report has no Kobe plot")
	}

	mse(exitWrongInput, "no number of runs", "whole", "0")
	rewrite("csa.shoal", `cv += 0.1`, "cv = 0.2")
	mse(exitWrongInput, "csa.shoal", "whole", "2")
	rewrite("model.shoal", "abundance, nlim", "ssb, nlim")
	mse(exitWrongInput, "gives no ssb", "wrong", "1")
	rewrite("model.shoal", `(?s)use by_age_model.*`, "procedure shut { rule { catch = 0 } }")
	mse(exitDone, "shut: no yield; risk", "shut", "1")
}
