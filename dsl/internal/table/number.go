package table

import (
	"regexp"
	"strconv"
	"strings"
)

// mark is what a number shows of its table's decimal mark.
type mark int

const (
	noMark        mark = iota
	point              // 0.5, 1,234.5 or 1,234,567
	comma              // 0,5, 1.234,5 or 1.234.567
	doubtfulPoint      // 1.234
	doubtfulComma      // 1,234
)

// plainNumber reads a finite number with a decimal point. It takes none of Go's extras: NaN, Inf, hex or "_".
func plainNumber(text string) (float64, bool) {
	const exactDigits = 15
	whole, isWhole := 0, text != "" && len(text) <= exactDigits
	for i := range len(text) {
		switch c := text[i]; c {
		case '.', '-', '+', 'e', 'E':
			isWhole = false
		default:
			if c < '0' || c > '9' {
				return 0, false
			}
			whole = 10*whole + int(c-'0')
		}
	}
	if isWhole {
		return float64(whole), true
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, false
	}
	return value, true
}

func markOfPlain(text string) mark {
	whole, fraction, ok := strings.Cut(text, ".")
	if !ok {
		return noMark
	}
	whole = strings.TrimLeft(whole, "+-")
	if whole != "" && len(whole) <= 3 && whole[0] != '0' && len(fraction) == 3 && !strings.ContainsAny(fraction, "eE") {
		return doubtfulPoint
	}
	return point
}

// groupings are the ways of writing thousands that can't be taken for anything else.
var groupings = []struct {
	form   *regexp.Regexp
	signs  string // between the groups
	proves mark
}{
	{regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)$`), ",", point},
	{regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3}){2,}|(\.\d{3})+,\d+)$`), ".", comma},
	{regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ \x{a0}\x{202f}\x{2009}'’]\d{3})+([.,]\d+)?$`), " \u00a0\u202f\u2009'’", noMark},
}

// parseNumber respells a number, in any form that people use, as plainNumber takes it.
func parseNumber(text string) (plain string, m mark, ok bool) {
	text = strings.ReplaceAll(text, "−", "-")
	if text == "" || strings.IndexByte("0123456789+-.,", text[0]) < 0 {
		return "", noMark, false
	}
	if _, ok := plainNumber(text); ok {
		return text, markOfPlain(text), true
	}
	plain = strings.Replace(text, ",", ".", 1)
	if _, ok := plainNumber(plain); ok {
		if markOfPlain(plain) == doubtfulPoint {
			return plain, doubtfulComma, true
		}
		return plain, comma, true
	}
	for _, g := range groupings {
		if g.form.MatchString(text) {
			for _, sign := range g.signs {
				text = strings.ReplaceAll(text, string(sign), "")
			}
			plain, m, ok = parseNumber(text)
			return plain, max(m, g.proves), ok
		}
	}
	return "", noMark, false
}

// isBracketed knows a spreadsheet's "(3)" for -3, which as a formula would be 3.
func isBracketed(text string) bool {
	if len(text) < 3 || text[0] != '(' || text[len(text)-1] != ')' || text[1] == '-' {
		return false
	}
	_, _, ok := parseNumber(text[1 : len(text)-1])
	return ok
}

// decimalMarks keeps the first number of each kind in a table.
type decimalMarks [doubtfulComma + 1]struct {
	text         string
	line, column int
}

func (d *decimalMarks) note(m mark, text string, line, column int) {
	if first := &d[m]; first.line == 0 {
		first.text, first.line, first.column = text, line, column
	}
}

// check lets 1.234 or 1,234 pass as a fraction only if the rest of the table shows that mark,
// and not the other, to be the decimal one. Where commas or spaces part the cells, and in a
// workbook, a point is decimal until a comma says otherwise.
func (d *decimalMarks) check(b *builder) {
	seen := func(m mark) bool { return d[m].line > 0 }
	usesPoints := seen(point) || b.separator == ',' || b.separator == spaces || b.separator == 0
	report := func(m mark, sign string) {
		first := d[m]
		b.problems.Errorf(b.at(first.line), "%q in column %s could be %s or a fraction",
			first.text, b.table.Columns[first.column], strings.Replace(first.text, sign, "", 1)).
			Mendf("write thousands without grouping; if it is a fraction, give it a fourth decimal and use one decimal mark throughout")
	}
	if seen(doubtfulPoint) && (!usesPoints || seen(comma)) {
		report(doubtfulPoint, ".")
	}
	if seen(doubtfulComma) && (!seen(comma) || seen(point)) {
		report(doubtfulComma, ",")
	}
}
