package dsl

// This file works out the formulas of select, a row at a time.

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"shoal/dsl/internal/syntax"
	"shoal/formula"
)

// missingName stands for a missing value in a formula of select.
const missingName = "NA"

// rowFormula is a formula in which the names of a table's columns stand for the cells of a row.
type rowFormula struct {
	*sheet
	expr    syntax.Expr
	names   []string // of the columns that it reads, as they were typed
	columns []int    // one for each name
	// isCondition lets TRUE and FALSE be 1 and 0, which in an amount they are not.
	isCondition bool
	// choice is the condition and the branches of an `if` that is the whole formula, which may choose text or NA.
	choice     []*rowFormula
	cells      map[string]syntax.Cell // by the texts of the cells that it reads, since they repeat
	calculator formula.Calculator
}

func (sh *sheet) rowFormula(e syntax.Expr) *rowFormula {
	f := &rowFormula{sheet: sh, cells: map[string]syntax.Cell{}}
	f.expr = syntax.Rewrite(e, func(e syntax.Expr) syntax.Expr {
		if c, ok := e.(*syntax.Binary); ok && isEquality(c) && f.column(c.X) >= 0 {
			c.Y = f.textIfWord(c.Y)
		}
		return e
	})
	syntax.Visit(func(e syntax.Expr) {
		name, ok := e.(*syntax.Name)
		switch col := f.column(e); {
		case col >= 0:
			f.names, f.columns = append(f.names, name.Name), append(f.columns, col)
			sh.read[sh.Columns[col]] = true
		case ok && !f.isDefined(name.Name) && name.Name != missingName:
			sh.lacksColumn(name)
		}
	}, f.expr)
	if call, ok := f.expr.(*syntax.Call); ok && call.Name == "if" && !sh.failed {
		if args, ok := sh.b.required(call, "condition", "then", "otherwise"); ok {
			f.choice = mapped(args, sh.rowFormula)
			f.choice[0].isCondition = true
		}
	}
	return f
}

func isEquality(e *syntax.Binary) bool { return e.Op == "==" || e.Op == "!=" }

// column returns the index of the column that e names, or −1.
func (f *rowFormula) column(e syntax.Expr) int {
	if name, ok := e.(*syntax.Name); ok {
		return slices.Index(f.Columns, strings.ToLower(name.Name))
	}
	return -1
}

func (f *rowFormula) isDefined(name string) bool {
	_, isConstant := constants[name]
	return isConstant || f.b.lets[name] != nil
}

// textIfWord lets `survey == spring` mean `survey == "spring"`, as a template's argument needs.
func (f *rowFormula) textIfWord(e syntax.Expr) syntax.Expr {
	name, ok := e.(*syntax.Name)
	switch {
	case !ok || f.column(e) >= 0:
		return e
	case f.isDefined(name.Name):
		return f.b.resolve(e)
	case name.Name == missingName:
		return &syntax.String{At: name.At}
	}
	return &syntax.String{At: name.At, Value: name.Name}
}

// warnOfCodes looks for −999 and its like in the columns that the formula reads, unless it sees to missing values itself.
func (f *rowFormula) warnOfCodes(rows []syntax.Row) {
	if namesIn(f.expr)[missingName] {
		return
	}
	for _, col := range f.columns {
		f.sheet.warnOfCodes(rows, col)
	}
}

// filter returns the rows for which the formula holds.
func (f *rowFormula) filter(rows []syntax.Row) []syntax.Row {
	f.isCondition = true
	kept := slices.DeleteFunc(slices.Clone(rows), func(r syntax.Row) bool {
		x := f.value(r).Number
		return x == 0 || math.IsNaN(x)
	})
	if len(kept) == 0 && !f.failed {
		problem := f.fail(f.expr.Position(), "no row of %s meets this condition", f.Name).Mendf("check it against the file")
		if len(f.columns) > 0 {
			const shown = 8
			texts := f.texts(f.columns[0])
			problem.Mendf("values of %s include: %s", f.names[0], strings.Join(texts[:min(len(texts), shown)], ", "))
		}
	}
	return kept
}

// cell works out a row's value in a new column. It is missing if any cell that it reads is.
func (f *rowFormula) cell(r syntax.Row) syntax.Cell {
	if f.failed {
		return syntax.Cell{}
	}
	if col := f.column(f.expr); col >= 0 && !f.isCondition {
		return r.Cells[col]
	}
	resolved := f.b.resolve(f.expr)
	if text, ok := resolved.(*syntax.String); ok && f.columns == nil {
		return syntax.Cell{Text: text.Value}
	}
	if isWord(resolved, missingName) || slices.ContainsFunc(f.columns, func(col int) bool { return cellText(r.Cells[col]) == "" }) {
		return syntax.Cell{}
	}
	if f.choice != nil {
		return f.chosen(r)
	}
	c := f.value(r)
	switch {
	case !c.IsNumber:
		return syntax.Cell{}
	case math.IsNaN(c.Number) || math.IsInf(c.Number, 0):
		f.fail(f.at(r), "%s is %v in this row", syntax.FormatExpr(f.expr), c.Number).Mendf("correct the row, or leave it out with `where:`")
	}
	return c
}

func (f *rowFormula) chosen(r syntax.Row) syntax.Cell {
	switch condition := f.choice[0].cell(r); {
	case !condition.IsNumber:
		return syntax.Cell{}
	case condition.Number != 0:
		return f.choice[1].cell(r)
	}
	return f.choice[2].cell(r)
}

// value works out the formula for a row. A missing cell is NaN, so it is neither above nor below anything;
// where the formula takes it for a number, the result is not IsNumber.
func (f *rowFormula) value(r syntax.Row) syntax.Cell {
	if f.failed {
		return syntax.Cell{}
	}
	key := make([]byte, 0, 64)
	for _, col := range f.columns {
		key = append(append(key, cellText(r.Cells[col])...), 0)
	}
	c, known := f.cells[string(key)]
	if known {
		return c
	}
	c = f.evaluate(r, lowerEnd)
	if i := slices.IndexFunc(f.columns, func(col int) bool { return isClassLabel(r.Cells[col]) }); i >= 0 && differ(c, f.evaluate(r, upperEnd)) {
		label := r.Cells[f.columns[i]].Text
		f.fail(f.at(r), "%s is not the same for all of the class %s", syntax.FormatExpr(f.expr), label).
			Mendf("cut between classes, or treat this one apart with if(%s == %q, …)", f.names[i], label)
	}
	f.cells[string(key)] = c
	return c
}

func differ(a, b syntax.Cell) bool { return cmp.Compare(a.Number, b.Number) != 0 }

// classEnd is the end of a class such as 4-6 or 7+ that stands for it. A formula can take a class if both give the same.
type classEnd int

const (
	lowerEnd classEnd = iota
	upperEnd
)

func isClassLabel(c syntax.Cell) bool {
	_, ok := labelOf(c)
	return ok
}

func (f *rowFormula) evaluate(r syntax.Row, end classEnd) syntax.Cell {
	e, complete := f.filled(r, end)
	if f.failed {
		return syntax.Cell{}
	}
	bound, ok := f.b.bindFormula(e, 0, nil)
	x, err := f.calculator.Value(bound)
	f.b.Add(err)
	f.failed = !ok || err != nil
	return syntax.Cell{Number: x, IsNumber: complete}
}

// filled returns the formula with a row's cells in it, and its comparisons of texts settled. It is complete if it needs no missing cell.
func (f *rowFormula) filled(r syntax.Row, end classEnd) (_ syntax.Expr, complete bool) {
	at := syntax.At{Pos: f.at(r)}
	texts := map[syntax.Expr]int{} // the column of each cell that is put in as text
	e := syntax.Rewrite(f.expr, func(e syntax.Expr) syntax.Expr {
		col := f.column(e)
		if col < 0 {
			return compareTexts(e)
		}
		c := r.Cells[col]
		if c.IsNumber && (!isClassLabel(c) || f.Columns[col] != "age") {
			return &syntax.Number{At: at, Value: c.Number, Text: cellText(c)}
		}
		text := &syntax.String{At: at, Value: c.Text}
		texts[text] = col
		return text
	})
	complete = true
	e = syntax.Rewrite(e, func(e syntax.Expr) syntax.Expr {
		col, isCell := texts[e]
		if !isCell {
			return e
		}
		x := f.numberFor(r, col, end)
		complete = complete && !math.IsNaN(x)
		return &syntax.Number{At: at, Value: x}
	})
	return e, complete
}

// numberFor returns what stands in arithmetic for a cell that is no plain number.
func (f *rowFormula) numberFor(r syntax.Row, col int, end classEnd) float64 {
	const beyond, justUnder = 1e9, 1e-6
	c := r.Cells[col]
	class, isClass := labelOf(c)
	isClass = isClass && (class.High > class.Low || class.Of == f.Columns[col]) // A1 may be a gear
	switch {
	case isMissing(c):
	case isClass && end == lowerEnd:
		return class.Low
	case isClass && class.High > class.Low && !strings.HasPrefix(f.Columns[col], "age"):
		return min(class.High, beyond) - justUnder // a length class lacks its upper edge
	case isClass:
		return min(class.High, beyond)
	case f.isCondition && truths[c.Text] == "1":
		return 1
	case f.isCondition && truths[c.Text] == "0":
		return 0
	default:
		f.needNumber(r, c.Text)
	}
	return math.NaN()
}

func (f *rowFormula) needNumber(r syntax.Row, text string) {
	f.fail(f.at(r), "%q is not a number, and %s needs one", text, syntax.FormatExpr(f.expr)).Mendf("%s", numberMend(text))
}

// truths are as spreadsheets, R and Python write them.
var truths = map[string]string{"TRUE": "1", "True": "1", "true": "1", "FALSE": "0", "False": "0", "false": "0"}

// compareTexts settles == and != where a side is text. TRUE and FALSE equal 1 and 0.
func compareTexts(e syntax.Expr) syntax.Expr {
	c, ok := e.(*syntax.Binary)
	if !ok || !isEquality(c) {
		return e
	}
	var texts []string
	anyText := false
	for _, side := range []syntax.Expr{c.X, c.Y} {
		switch side := side.(type) {
		case *syntax.String:
			texts, anyText = append(texts, cmp.Or(truths[side.Value], side.Value)), true
		case *syntax.Number:
			texts = append(texts, side.Text)
		}
	}
	if !anyText || len(texts) < 2 {
		return e
	}
	result := &syntax.Number{At: c.At}
	if (texts[0] == texts[1]) == (c.Op == "==") {
		result.Value = 1
	}
	return result
}
