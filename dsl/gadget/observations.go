package gadget

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"shoal/dsl/gadget/internal/scan"
	"shoal/dsl/internal/syntax"
	"shoal/internal/base/diag"
)

// mostCells limits the rows that a data table may be filled up to.
const mostCells = 5_000_000

// An observation is a row of likelihood data.
type observation struct {
	time   int32    // its place among the data times
	class  [4]int32 // on each dimension
	line   int32
	values [3]float64
}

func (a observation) compare(b observation) int {
	return cmp.Or(cmp.Compare(a.time, b.time), slices.Compare(a.class[:], b.class[:]))
}

// A dataset is a likelihood's data file on its way to a tidy table.
type dataset struct {
	*component
	file       *scan.Scanner
	dimensions []*dimension // in the file's order; the first is the area
	columns    []string     // of values
	tagged     *dimension   // the experiment, which starts each row and is the last class
	stepless   bool         // rows have no step
	yearly     bool         // rows of a year count as one time
	summed     bool         // repeated rows add up
	rows       []observation
	start      at
}

func (l *component) dataset(file *scan.Scanner, columns []string, dimensions ...*dimension) *dataset {
	l.c.Dropped = map[string]int{}
	l.skipped.tally = l.c.Dropped
	for _, dim := range dimensions {
		l.skipped.know(file.Pos().File, dim.kind(), dim.labels.Names)
	}
	return &dataset{component: l, file: file, dimensions: dimensions, columns: columns, start: at(file.Pos())}
}

func (d *dataset) placeOf(row observation) diag.Pos {
	return diag.Pos{File: d.start.File, Line: int(row.line), Col: d.start.Col}
}

func (d *dataset) layout() string {
	words := []string{"year", "step"}
	if d.stepless {
		words = words[:1]
	}
	if d.tagged != nil {
		words = slices.Insert(words, 0, "tagid")
	}
	return strings.Join(slices.Concat(words, mapped(d.dimensions, func(dim *dimension) string { return dim.what }), d.columns), " ")
}

// read reads the rows, sorts them by data time and class, and settles repeats.
func (d *dataset) read() *dataset {
	s, times := d.file, map[Time]int32{}
	var labels [4]scan.Word
	var last Time
	d.rows = make([]observation, 0, min(s.Lines(), mostCells/10))
	good := eachRow(s, d.layout(), func(pos diag.Pos) {
		row, t := observation{line: int32(pos.Line)}, Time{Step: 1}
		var experiment scan.Word
		if d.tagged != nil {
			experiment = s.Word("a tagid")
		}
		t.Year = s.Int()
		if !d.stepless {
			t.Step = s.Int()
		}
		for i := range d.dimensions {
			labels[i] = s.Word("a label")
		}
		for i := range d.columns {
			row.values[i] = s.Float()
		}
		if !d.inRun(pos, t) || !d.classify(&row, labels[:len(d.dimensions)], experiment) {
			return
		}
		if d.yearly {
			t.Step = len(d.Calendar.Months)
		}
		if len(d.rows) > 0 && t == last {
			row.time = d.rows[len(d.rows)-1].time
		} else if n, seen := times[t]; seen {
			row.time = n
		} else {
			row.time = int32(len(times))
			times[t] = row.time
			d.c.Times = append(d.c.Times, t)
		}
		d.rows, last = append(d.rows, row), t
	})
	if !good {
		d.Fail(nil)
	}
	d.sort()
	d.settleRepeats()
	return d
}

func (d *dataset) classify(row *observation, labels []scan.Word, experiment scan.Word) bool {
	for i, dim := range d.dimensions {
		class := dim.classOf(labels[i].Text)
		if class < 0 && row.values != [3]float64{} { // a row of zeros loses nothing
			d.skipped.suspect(labels[i], dim.kind())
		}
		if dim.shared && !d.owns(labels[i], dim.labels.Names...) {
			return false
		}
		if class < 0 {
			d.skip(labels[i].Pos, dim.unknown)
			return false
		}
		if !dim.shared {
			row.class[i] = int32(class)
		}
	}
	if d.tagged != nil {
		if d.tagged.labels.Index(experiment.Text) < 0 {
			experiment.Text = d.resolve("tagging experiment", []scan.Word{experiment}, d.experiments)[0]
			d.tagged.labels.Add(d.Folder, experiment)
		}
		row.class[len(labels)] = int32(d.tagged.labels.Index(experiment.Text))
	}
	return true
}

func (d *dataset) sort() {
	order := func(a, b observation) int { return cmp.Or(a.compare(b), cmp.Compare(a.line, b.line)) }
	if !slices.IsSortedFunc(d.rows, order) {
		slices.SortFunc(d.rows, order)
	}
}

func (d *dataset) settleRepeats() {
	var repeats []diag.Pos
	rows := d.rows[:0]
	for _, row := range d.rows {
		switch last := len(rows) - 1; {
		case last < 0 || rows[last].compare(row) != 0:
			rows = append(rows, row)
		case d.summed:
			rows[last].values[0] += row.values[0]
		default:
			repeats = append(repeats, diag.Pos{File: d.start.File, Line: int(rows[last].line), Col: 1})
			rows[last] = row
		}
	}
	d.rows = rows
	d.warnRepeats(repeats)
}

// dropZeros leaves out the rows that the language implies.
func (d *dataset) dropZeros() *dataset {
	d.rows = slices.DeleteFunc(d.rows, func(row observation) bool { return row.values == [3]float64{} })
	return d
}

// fill adds rows of zeros until each data time has a row for every class of the first n dimensions,
// since Gadget scores every area at a time when any has data.
func (d *dataset) fill(n int) *dataset {
	d.rows = append(d.rows, d.absent(n)...)
	d.sort()
	return d
}

// fillMissing is fill for data in which no row means unknown, so that its zeros need a warning.
func (d *dataset) fillMissing(n int) *dataset {
	var cells []string
	for _, row := range d.absent(n) {
		when := d.c.Times[row.time]
		cell := fmt.Sprintf("%d %d", when.Year, when.Step)
		for k, dim := range d.dimensions[:n] {
			cell += " " + dim.labels.Names[row.class[k]]
		}
		cells = append(cells, strconv.Quote(cell))
	}
	if cells != nil {
		d.defect(diag.Pos{File: d.start.File}, missingAsZero, filepath.Base(d.start.File), diag.SomeOf(cells), d.c.Name)
	}
	return d.fill(n)
}

// absent returns a row of zeros for each class of the first n dimensions that has none at a data time.
func (d *dataset) absent(n int) (rows []observation) {
	cells := 1
	for _, dim := range d.dimensions[:n] {
		cells *= len(dim.labels.Names)
	}
	if cells*len(d.c.Times) > mostCells {
		d.Fail(d.start.errorf("these data have more than %d cells", mostCells).Mendf("use fewer groups"))
	}
	present := make([]bool, cells*len(d.c.Times))
	for _, row := range d.rows {
		i := int(row.time)
		for k, dim := range d.dimensions[:n] {
			i = i*len(dim.labels.Names) + int(row.class[k])
		}
		present[i] = true
	}
	for i, has := range present {
		if has {
			continue
		}
		row := observation{line: int32(d.start.Line)}
		for k, dim := range slices.Backward(d.dimensions[:n]) {
			row.class[k], i = int32(i%len(dim.labels.Names)), i/len(dim.labels.Names)
		}
		row.time = int32(i)
		rows = append(rows, row)
	}
	return rows
}

// finish gives the block its data, and any classes that the data don't imply.
func (d *dataset) finish() {
	if len(d.rows) == 0 {
		d.warnEmpty(diag.Pos(d.start), d.c.Name)
		d.scoreNothing("No data for this component lie within the model.")
		return
	}
	dimensions := d.dimensions
	if d.tagged != nil {
		dimensions, d.c.Labels = append(dimensions, d.tagged), d.tagged.labels.Names
	}
	t := &syntax.Table{At: d.start.node(), Name: d.c.Name, Columns: []string{"year", "step"}}
	if d.yearly {
		t.Columns = t.Columns[:1]
	}
	keys := len(t.Columns)
	for _, dim := range dimensions {
		t.Columns = append(t.Columns, dim.columns...)
	}
	t.Columns = append(t.Columns, d.columns...)
	t.Rows = make([]syntax.Row, len(d.rows))
	cells := make([]syntax.Cell, 0, len(d.rows)*len(t.Columns))
	seen := mapped(dimensions, func(dim *dimension) []bool { return make([]bool, len(dim.labels.Names)) })
	for i, row := range d.rows {
		start, when := len(cells), d.c.Times[row.time]
		cells = append(cells, []syntax.Cell{intCell(when.Year), intCell(when.Step)}[:keys]...)
		for k, dim := range dimensions {
			cells, seen[k][row.class[k]] = dim.appendCells(cells, int(row.class[k])), true
		}
		for _, value := range row.values[:len(d.columns)] {
			cells = append(cells, numberCell(value))
		}
		t.Rows[i] = syntax.Row{Line: int(row.line), Cells: cells[start:len(cells):len(cells)]}
	}
	for k, dim := range dimensions {
		if dim.stated || slices.Contains(seen[k], false) {
			set(d.block, dim.attribute, dim.classes)
		}
	}
	set(d.block, "data", t)
}
