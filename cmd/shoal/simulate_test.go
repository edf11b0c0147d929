package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSimulateSample(t *testing.T) {
	const model = "../../examples/tagging/model.shoal"
	dir := t.TempDir()
	simulate := func(want int, out string, flags ...string) string {
		t.Helper()
		var output strings.Builder
		args := append([]string{"shoal", "simulate", model, "--out", filepath.Join(dir, out)}, flags...)
		if got := run(t.Context(), args, &output, &output); got != want {
			t.Fatalf("%v ends with %d, want %d:\n%s", flags, got, want, &output)
		}
		return output.String()
	}
	drawn := func(out, seed string) string {
		simulate(exitDone, out, "--sample", "--seed", seed)
		table, err := os.ReadFile(filepath.Join(dir, out, sampleDir, "recaptures.csv"))
		if err != nil {
			t.Fatal(err)
		}
		return string(table)
	}
	if first := drawn("a", "1"); first != drawn("b", "1") || first == drawn("c", "2") {
		t.Error("the sample is not a function of the seed")
	}
	data := filepath.Join(dir, "a", sampleDir)
	if simulate(exitDone, "d", "--data", data) == simulate(exitDone, "d") {
		t.Error("--data does not read the sample")
	}
	for cause, flags := range map[string][]string{
		"add --sample": {"--cv", "0.1"}, "0 or more": {"--sample", "--cv=-1"}, "would overwrite": {"--sample", "--data", data},
	} {
		if output := simulate(exitWrongInput, "a", flags...); !strings.Contains(output, cause) {
			t.Errorf("%v: %s", flags, output)
		}
	}
}
