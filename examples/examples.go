// Package examples holds the case studies that `shoal init` writes. Each is a
// folder that runs as it stands, on simulated data.
package examples

import (
	"embed"
	"io/fs"
	"strings"
)

// Files holds a folder for each example, with its README.md, model.shoal and data.
//
//go:embed */*
var Files embed.FS

// Example is a case study.
type Example struct {
	Name  string
	Title string // the heading of its README
}

// List returns the examples by name.
func List() []Example {
	var list []Example
	models, _ := fs.Glob(Files, "*/model.shoal") // the pattern is sound
	for _, model := range models {
		name := strings.TrimSuffix(model, "/model.shoal")
		readme, _ := Files.ReadFile(name + "/README.md") // a test holds that each has one
		heading, _, _ := strings.Cut(string(readme), "\n")
		list = append(list, Example{name, strings.TrimPrefix(heading, "# ")})
	}
	return list
}
