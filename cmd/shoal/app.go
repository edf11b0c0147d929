package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/alecthomas/kong"
	"github.com/rs/zerolog"
	"golang.org/x/term"

	"shoal/cmd/internal/check"
	"shoal/cmd/internal/outdir"
	"shoal/cmd/internal/report"
	"shoal/dsl"
	"shoal/internal/base/diag"
	"shoal/internal/base/textfile"
	"shoal/internal/study"
	"shoal/internal/study/batch"
)

// app is what every command runs with.
type app struct {
	ctx            context.Context
	args           []string // the command line, without the program's name
	parser         *kong.Kong
	parsed         *kong.Context
	stdout, stderr io.Writer
	log            zerolog.Logger
	terminal       bool // stderr is one
	// refused is what --strict makes of the warnings in the results. It ends a command that has done all else.
	refused  error
	overlays report.Overlays
	compiled *study.Compiled // the model as the checks laid it out, until it is taken
	saved    *batch.Batch    // the command's runs, which it holds until it ends
}

func newApp(ctx context.Context, args []string, stdout, stderr io.Writer) *app {
	a := &app{ctx: ctx, args: args, stdout: stdout, stderr: stderr}
	if file, ok := stderr.(*os.File); ok {
		a.terminal = term.IsTerminal(int(file.Fd()))
	}
	console := zerolog.ConsoleWriter{Out: stderr, NoColor: !a.terminal, TimeFormat: time.TimeOnly}
	a.log = zerolog.New(zerolog.SyncWriter(console)).With().Timestamp().Logger()
	return a
}

// printf writes to standard output. A closed pipe must not lose results, so its error is ignored.
func (a *app) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(a.stdout, format, args...)
}

// modelFlags say which model to read. Every command that takes a model embeds them.
type modelFlags struct {
	Model   string   `arg:"" help:"A .shoal file, a Gadget 2 folder or a Gadget main file."`
	Params  string   `placeholder:"FILE" help:"Parameter values: a params.csv or a Gadget parameter file."`
	Weights string   `placeholder:"FILE" help:"The weights.csv of a reweighted fit, to use as they are."`
	Set     []string `placeholder:"NAME=VALUE" sep:"none" help:"Set a parameter; may be repeated."`
	Variant string   `placeholder:"NAME" help:"Use a variant of the model."`
	Data    string   `placeholder:"DIR" help:"Look for the tables in this folder first."`
	Out     string   `placeholder:"DIR" default:"results" help:"The folder for the results (default: ${default})."`
	Overlay []string `placeholder:"PATH" sep:"none" help:"Draw another run's folder of results, or a published table, over the report's series; may be repeated."`
	Seed    uint64   `placeholder:"N" default:"1" help:"Fixes all that is random (default: ${default})."`
	Threads int      `placeholder:"N" help:"The most cores to use (default: all). Results don't depend on it."`
	Strict  bool     `help:"End with exit status 2 if there is any warning."`
}

func (f *modelFlags) options() dsl.Options {
	return dsl.Options{Params: f.Params, Weights: f.Weights, Set: f.Set, Variant: f.Variant, DataDir: f.Data, Seed: f.Seed}
}

func (f *modelFlags) settings() study.Settings {
	return study.Settings{Seed: f.Seed, Threads: f.Threads}
}

// load reads the model and shows its warnings.
func (a *app) load(f *modelFlags) (*dsl.Project, error) {
	if err := outdir.Recover(f.Out, a.printf); err != nil { // first, since --params may name one of its files
		return nil, err
	}
	found, err := a.inspect(f)
	if err != nil {
		return nil, err
	}
	a.compiled = found.Compiled
	return found.Project, nil
}

// takeCompiled hands over the model that load laid out. It is large, so the app keeps it no longer.
func (a *app) takeCompiled() *study.Compiled {
	c := a.compiled
	a.compiled = nil
	return c
}

// inspect is load, with all that the checks found.
func (a *app) inspect(f *modelFlags) (*check.Findings, error) {
	if f.Threads < 0 {
		return nil, flagError("--threads", "%d threads", f.Threads).Mendf("give 1 or more")
	}
	p, err := dsl.Load(f.Model, f.options())
	if err != nil {
		return nil, err
	}
	if f.Data != "" && !slices.ContainsFunc(p.Files, func(path string) bool { return path != f.Params && within(f.Data, path) }) {
		return nil, flagError("--data", "%s has none of the model's files", f.Data).Mendf("check the folder's name, and those of the files in it")
	}
	a.nameParams(p.Params)
	found, err := check.Inspect(p)
	p.Warnings = slices.Concat(a.idleFlags(p), p.Warnings, found.Warnings)
	p.Remarks = append(p.Remarks, found.Remarks...)
	diag.Render(a.stderr, diag.OfKind(p.Remarks, diag.Correction))
	if err = cmp.Or(err, a.warn(f.Strict, p.Warnings)); err != nil {
		return found, err
	}
	a.overlays, err = report.ReadOverlays(f.Overlay, p)
	return found, err
}

// nameParams says which parameter file was taken, since a Gadget folder's is taken unasked.
func (a *app) nameParams(path string) {
	if path != "" {
		a.log.Info().Msgf("the parameters are from %s", path)
	}
}

// warn shows warnings about the input. If strict, they stop the command.
func (a *app) warn(strict bool, warnings []*diag.Problem) error {
	diag.Render(a.stderr, warnings)
	return strictly(strict, len(warnings))
}

// strictly is the error that --strict makes of some warnings.
func strictly(strict bool, warnings int) error {
	if !strict || warnings == 0 {
		return nil
	}
	return flagError("--strict", "%s", diag.Plural(warnings, "warning")).Mendf("answer each, or leave out --strict")
}

// within reports whether a path is in or below a folder.
func within(dir, path string) bool {
	dir, _ = filepath.Abs(textfile.Find(dir))
	path, _ = filepath.Abs(textfile.Find(path))
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}

func flagError(flag, format string, args ...any) *diag.Problem {
	return diag.Errorf(diag.Pos{File: flag}, format, args...)
}
