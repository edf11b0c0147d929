package syntax

import (
	"os"
	"testing"
)

func TestTidyFileStaysAsItIs(t *testing.T) {
	text, err := os.ReadFile("testdata/tidy.shoal")
	if err != nil {
		t.Fatal(err)
	}
	file, err := Parse("tidy.shoal", string(text))
	if err != nil {
		t.Fatal(err)
	}
	if got := Format(file); string(got) != string(text) {
		t.Errorf("got\n%s", got)
	}
}
