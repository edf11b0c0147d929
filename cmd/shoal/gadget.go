package main

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"shoal/internal/gadgetcmd"
)

// gadgetSwitches returns Gadget's own switches, if the binary is named gadget or that is the command.
func gadgetSwitches(args []string) ([]string, bool) {
	if strings.TrimSuffix(strings.ToLower(filepath.Base(args[0])), ".exe") == "gadget" {
		return args[1:], true
	}
	if len(args) > 1 && args[1] == "gadget" {
		return args[2:], true
	}
	return nil, false
}

func init() {
	register(command{90, other, "gadget", "Stand in for Gadget 2, with its switches and files.", func() runner { return &gadgetCommand{} }})
}

// gadgetCommand is the entry in Shoal's help. Gadget's switches follow rules of their own, so kong does not read them.
type gadgetCommand struct {
	Switches []string `arg:"" optional:"" passthrough:"all" help:"Gadget's switches; -h lists them."`
}

func (*gadgetCommand) Help() string {
	return "A copy of shoal that is named gadget does the same.\n\nExample:\n\n\tshoal gadget -s -i params.in -o scores"
}

func (c *gadgetCommand) Run(a *app) error {
	return gadgetcmd.Run(a.ctx, c.Switches, a.stdout, a.stderr)
}

func runGadget(ctx context.Context, switches []string, stdout, stderr io.Writer) int {
	return status(gadgetcmd.Run(ctx, switches, stdout, stderr), stderr)
}
