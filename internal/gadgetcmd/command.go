// Package gadgetcmd is Gadget 2's command line.
package gadgetcmd

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"
	"strconv"
	"time"

	"shoal/dsl"
	"shoal/dsl/gadget"
	"shoal/dsl/gadget/printer"
	"shoal/internal/atomicfile"
	"shoal/internal/diag"
)

// Run does what Gadget would with these switches.
func Run(_ context.Context, args []string, _, stderr io.Writer) error {
	given := map[string]string{}
	for i := 0; i < len(args); i++ {
		switch a := args[i]; {
		case a == "-s" || a == "-noprint":
		case slices.Contains([]string{"-i", "-o", "-p", "-main", "-precision", "-seed", "-maxratio"}, a) && i+1 < len(args):
			i++
			given[a] = args[i]
		default:
			return diag.Errorf(diag.Pos{File: a}, "unknown switch")
		}
	}
	numbers := map[string]float64{}
	for _, name := range []string{"-precision", "-seed", "-maxratio"} {
		var err error
		if numbers[name], err = strconv.ParseFloat(cmp.Or(given[name], "0"), 64); err != nil {
			return diag.Errorf(diag.Pos{File: name}, "%q is not a number", given[name])
		}
	}
	m, err := load(gadget.Options{Dir: ".", Main: given["-main"], MaxRatio: numbers["-maxratio"], Seed: uint64(numbers["-seed"])}, given["-i"])
	if err != nil {
		return err
	}
	diag.Render(stderr, m.warnings)
	var bound *dsl.Project
	if bound, err = dsl.FromGadget(m.Project); err != nil {
		return err
	}
	points := m.points()
	sim, err := bound.Model.At(m.every(), points[0].values).Simulate(varying(points))
	if err != nil {
		return err
	}
	host, _ := os.Hostname()
	stamp, evaluator, x, total := printer.Stamp{Host: host, Time: time.Now()}, sim.Compile().NewEvaluator(), make([]float64, len(sim.Free)), 0.0
	err = atomicfile.Write(cmp.Or(given["-o"], os.DevNull), func(w io.Writer) error {
		out, err := printer.NewScores(w, stamp, m.Project, int(numbers["-precision"]))
		for _, p := range points {
			if err != nil {
				break
			}
			for k, i := range sim.Free {
				x[k] = p.values[i]
			}
			scores := m.listed(evaluator.Eval(x), p.penalties)
			total = sim.Model.Total(scores)
			err = out.Add(0, p.values, scores, total)
		}
		return err
	})
	if err != nil {
		return err
	}
	return atomicfile.Write(cmp.Or(given["-p"], "params.out"), func(w io.Writer) error {
		return gadget.WriteParams(w, []string{stamp.String(), "a simulation run was performed giving a likelihood value of " + strconv.FormatFloat(total, 'g', 8, 64)}, m.at(points[len(points)-1].values), 0)
	})
}
