package gadgetcmd

import (
	"slices"
	"strings"

	"shoal/dsl/gadget"
	"shoal/internal/diag"
)

// model is a Gadget model with its parameter file.
type model struct {
	*gadget.Project
	// switches have the bounds that Gadget gives them. The project's own may be narrower or wider.
	switches []gadget.Switch
	rows     [][]float64 // a value for every switch, for each simulation
	warnings []*diag.Problem
}

// load reads a model and, unless its path is empty, a parameter file.
func load(o gadget.Options, paramsPath string) (*model, error) {
	params := &gadget.Params{}
	if paramsPath != "" {
		var err error
		if params, err = gadget.ReadParams(paramsPath, o.Seed); err != nil {
			return nil, err
		}
	}
	if o.Switches = params.Switches; params.Rows != nil {
		if err := nameColumns(params, o, paramsPath); err != nil {
			return nil, err
		}
		o.Switches = spanning(params, diag.Pos{File: paramsPath})
	}
	project, err := gadget.Read(o)
	if err != nil {
		return nil, err
	}
	m := &model{Project: project, switches: slices.Clone(project.Switches), warnings: slices.Concat(params.Warnings, project.Warnings)}
	m.takeRows(params)
	return m, nil
}

// nameColumns gives bare rows the names of the model's switches.
func nameColumns(params *gadget.Params, o gadget.Options, path string) error {
	if params.Names != nil {
		return nil
	}
	project, err := gadget.Read(o)
	if err != nil {
		return err
	}
	if len(params.Rows[0]) != len(project.Switches) {
		return diag.Errorf(diag.Pos{File: path}, "a row has %d values, but the model has %d switches", len(params.Rows[0]), len(project.Switches)).
			Mendf(`give one for each, or name the columns in a first line "switches NAME…"`)
	}
	for _, sw := range project.Switches {
		params.Names = append(params.Names, sw.Name)
	}
	return nil
}

// spanning returns switches whose bounds hold every value that a simulation of the rows can use.
// The translation leaves out the guards that such bounds rule out.
func spanning(params *gadget.Params, pos diag.Pos) []gadget.Switch {
	switches := make([]gadget.Switch, len(params.Names))
	for i, name := range params.Names {
		first := params.Rows[0][i]
		sw := gadget.Switch{Name: name, Value: first, Lower: first, Upper: first, Optimise: true, Pos: pos}
		for _, row := range params.Rows {
			sw.Lower, sw.Upper = min(sw.Lower, row[i], gadget.DefaultBound), max(sw.Upper, row[i], -gadget.DefaultBound)
		}
		switches[i] = sw
	}
	return switches
}

// takeRows puts the file's values in the model's order.
func (m *model) takeRows(params *gadget.Params) {
	start := make([]float64, len(m.switches))
	for i, sw := range m.switches {
		start[i] = sw.Value
	}
	if params.Rows == nil {
		m.rows = [][]float64{start}
		return
	}
	columns := make([]int, len(m.switches))
	for i := range m.switches {
		sw := &m.switches[i]
		columns[i] = slices.IndexFunc(params.Names, func(name string) bool { return strings.EqualFold(name, sw.Name) })
		sw.Lower, sw.Upper, sw.Optimise = -gadget.DefaultBound, gadget.DefaultBound, true
	}
	for _, given := range params.Rows {
		row := slices.Clone(start)
		for i, column := range columns {
			if column >= 0 {
				row[i] = given[column]
			}
		}
		m.rows = append(m.rows, row)
	}
}

// every returns the indices of all the switches.
func (m *model) every() []int {
	all := make([]int, len(m.switches))
	for i := range all {
		all[i] = i
	}
	return all
}

// at returns the switches with other values.
func (m *model) at(values []float64) []gadget.Switch {
	switches := slices.Clone(m.switches)
	for i := range switches {
		switches[i].Value = values[i]
	}
	return switches
}

// point is the values that one simulation uses, and what it cost to bring them within their bounds.
type point struct {
	values    []float64
	penalties []float64 // by component; nil if there are none
}

func (m *model) points() []point {
	points := make([]point, len(m.rows))
	for i, row := range m.rows {
		points[i] = m.penalised(row)
	}
	return points
}

func (m *model) penalised(row []float64) point {
	inside := true
	for i, sw := range m.switches {
		inside = inside && sw.Lower <= row[i] && row[i] <= sw.Upper
	}
	if inside {
		return point{values: row}
	}
	switches, p := m.at(row), point{}
	for _, c := range m.Components {
		p.penalties = append(p.penalties, c.Penalise(switches))
	}
	for _, sw := range switches {
		p.values = append(p.values, sw.Value)
	}
	return p
}

// varying returns the indices of the switches that differ between points.
func varying(points []point) []int {
	var free []int
	for i, first := range points[0].values {
		if slices.ContainsFunc(points, func(p point) bool { return p.values[i] != first }) {
			free = append(free, i)
		}
	}
	return free
}

// listed turns the model's scores into those that Gadget lists.
func (m *model) listed(scores, penalties []float64) []float64 {
	scores = slices.Clone(scores)
	for i, c := range m.Components {
		if c.Idle() {
			scores[i] = 0
		} else if penalties != nil {
			scores[i] += penalties[i]
		}
	}
	return scores
}
