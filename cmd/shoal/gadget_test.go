package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

func TestGadgetEndsAlikeUnderBothNames(t *testing.T) {
	archive, err := txtar.ParseFile("../../testdata/conformance/fleet-linear.txtar")
	if err != nil {
		t.Fatal(err)
	}
	archive.Files = append(archive.Files, txtar.File{Name: "negative", Data: []byte("0.22 1 -1 0.25 45 0.4 58\n")})
	files, err := txtar.FS(archive)
	if err != nil {
		t.Fatal(err)
	}
	data, work := t.TempDir(), t.TempDir()
	if err := os.CopyFS(data, files); err != nil {
		t.Fatal(err)
	}
	t.Setenv("GADGET_DATA_DIR", data)
	t.Setenv("GADGET_WORKING_DIR", work)
	for _, name := range []string{"shoal gadget ", "/usr/bin/gadget "} {
		for _, c := range []struct {
			switches, says string
			status         int
		}{
			{"-s -i params.in", "The likelihood is 39.31637", exitDone},
			{"-h", "-printinitial", exitDone},
			{"-i main", "2 | timefile time", exitWrongInput},
			{"-i negative", "is NaN", exitFailed},
		} {
			var said strings.Builder
			got := run(t.Context(), strings.Fields(name+c.switches), &said, &said)
			if got != c.status || !strings.Contains(said.String(), c.says) {
				t.Errorf("%s%s: status %d, want %d and %q in\n%s", name, c.switches, got, c.status, c.says, &said)
			}
		}
	}
	if _, err := os.Stat(filepath.Join(work, "params.out")); err != nil {
		t.Error(err)
	}
}
