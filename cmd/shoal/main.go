// Shoal fits age-, length- and area-structured models of fish stocks to data.
//
// This package is flags, progress and exit codes. Each command has a file, and registers itself.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/alecthomas/kong"

	"shoal/internal/batch"
	"shoal/internal/diag"
	"shoal/internal/kernel"
	"shoal/internal/version"
)

// Exit statuses.
const (
	exitDone         = 0
	exitFailed       = 1
	exitWrongInput   = 2
	exitNotConverged = 3
)

// errNotConverged ends a command whose results have been written all the same.
var errNotConverged = errors.New("finished without converging")

// runner is a command's flags. Its Help gives an example.
type runner interface {
	kong.HelpProvider
	Run(*app) error
}

// command is an entry of `shoal --help`, where rank orders them.
type command struct {
	rank              int
	group, name, help string
	flags             func() runner
}

// The groups of commands.
const (
	writing     = "Writing a model"
	fitting     = "Fitting"
	uncertainty = "Diagnostics and uncertainty"
	advising    = "Advice"
	other       = "Other"
)

var commands []command

func register(c command) {
	commands = append(commands, c)
	slices.SortStableFunc(commands, func(a, b command) int { return cmp.Compare(a.rank, b.rank) })
}

func main() {
	// The first interrupt asks for the best point so far; a second one kills.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if switches, ok := gadgetSwitches(args); ok {
		return runGadget(ctx, switches, stdout, stderr)
	}
	exited := -1
	parser, err := newParser(kong.Writers(stdout, stderr), kong.Exit(func(status int) { exited = status }))
	if err != nil {
		return status(err, stderr)
	}
	if args = args[1:]; len(args) == 0 {
		args = []string{"--help"}
	}
	parsed, err := parser.Parse(args)
	if exited >= 0 { // after --help or --version
		return exited
	}
	if err != nil {
		return status(diag.Errorf(diag.Pos{File: "shoal"}, "%v", err).Mendf("see `shoal --help`"), stderr)
	}
	a := newApp(ctx, args, stdout, stderr)
	a.parser = parser
	return status(parsed.Run(a), stderr)
}

func newParser(options ...kong.Option) (*kong.Kong, error) {
	var root struct {
		Version kong.VersionFlag `help:"Print the version."`
	}
	options = append(options, kong.Name("shoal"), kong.Vars{"version": "shoal " + version.String() + " (" + kernel.Name() + " kernels)"},
		kong.Description("Shoal fits age-, length- and area-structured models of fish stocks, and runs Gadget 2 models unchanged."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}))
	for _, c := range commands {
		options = append(options, kong.DynamicCommand(c.name, c.help, c.group, c.flags()))
	}
	return kong.New(&root, options...)
}

// status reports an error and returns the exit status for it.
func status(err error, stderr io.Writer) int {
	switch {
	case err == nil, errors.Is(err, batch.ErrHandedOver):
		return exitDone
	case errors.Is(err, errNotConverged):
		return exitNotConverged
	case diag.IsInput(err):
		diag.Render(stderr, diag.Problems(err))
		return exitWrongInput
	}
	_, _ = fmt.Fprintln(stderr, "shoal:", err) // there is nowhere else to say it
	return exitFailed
}
