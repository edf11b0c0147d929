package main

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"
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

func runGadget(_ context.Context, _ []string, _, stderr io.Writer) int {
	return status(errors.New("the Gadget command line is not built yet"), stderr)
}
