package gadget

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"shoal/dsl/gadget/internal/scan"
	"shoal/internal/base/diag"
)

// eachRow calls read for each row up to the end of the file, and goes on after a bad one.
// It reports whether all were good. As in Gadget, a row after the first may share a line
// or take several, but rows and lines may not drift apart.
func eachRow(s *scan.Scanner, layout string, read func(diag.Pos)) bool {
	const mostErrors = 5
	s.Layout = layout
	errors, first := 0, true
	row := func() {
		pos := s.Pos()
		read(pos)
		if wrapped := s.Line() > pos.Line; wrapped && !s.LineDone() {
			s.Fail(diag.Errorf(pos, "this line does not hold a whole row").Mendf("each row must be %q", layout))
		} else if first && !s.LineDone() {
			s.Fail(diag.Errorf(s.Pos(), "this row has too many columns").Mendf("each row must be %q", layout))
		}
	}
	for ; !s.Done() && errors < mostErrors; first = false {
		if !s.Try(row) {
			errors++
			s.SkipLine()
		}
	}
	return errors == 0
}

// Reasons to leave out a row.
const (
	outsideRun     = "the time is outside the run"
	outsideAreas   = "the area is not among those in use"
	outsideAges    = "the age is not among those in use"
	outsideLengths = "the length is not among those in use"
	replaced       = "a later row replaces it"
)

// skipLog counts the rows left out. A row counts once, though several readers may share its file.
type skipLog struct {
	order   []*skipped
	entries map[skipKey]*skipped
	recent  *skipped // the entry of the last row, which the next is likely to share
	claimed map[skipKey]bool
	tally   map[string]int // that of the component being read, by reason
	labelLog
}

// skipKey has either a reason, or the name of the fleet, food or experiment that the rows belong to.
type skipKey struct{ file, reason, owner string }

type skipped struct {
	skipKey
	first diag.Pos
	lines []int
}

func (l *skipLog) add(pos diag.Pos, key skipKey) {
	if l.recent == nil || l.recent.skipKey != key {
		l.recent = l.entries[key]
	}
	if l.recent == nil {
		l.recent = &skipped{skipKey: key, first: pos}
		l.entries[key], l.order = l.recent, append(l.order, l.recent)
	}
	l.recent.lines = append(l.recent.lines, pos.Line)
	if l.tally != nil {
		l.tally[cmp.Or(key.reason, "the name is not among the component's")]++
	}
}

func (l *skipLog) summary() []Skipped {
	var list []Skipped
	for _, entry := range l.order {
		reason := entry.reason
		if entry.owner != "" {
			reason = fmt.Sprintf("nothing that reads this file is called %q", entry.owner)
		}
		if !l.claimed[entry.skipKey] {
			list = append(list, Skipped{Pos: entry.first, Reason: reason, Rows: len(sortedSet(entry.lines))})
		}
	}
	return list
}

func (r *reader) skip(pos diag.Pos, reason string) {
	r.skipped.add(pos, skipKey{file: pos.File, reason: reason})
}

// within notes a row that fails a test, and returns the test.
func (r *reader) within(pos diag.Pos, ok bool, reason string) bool {
	if !ok {
		r.skip(pos, reason)
	}
	return ok
}

func (r *reader) inRun(pos diag.Pos, t Time) bool {
	return r.within(pos, r.Calendar.Has(t), outsideRun)
}

func (r *reader) inAreas(pos diag.Pos, area int, areas []int) bool {
	if !slices.Contains(r.Areas, area) {
		r.skipped.know(pos.File, "area", mapped(r.Areas, strconv.Itoa))
		r.skipped.suspect(scan.Word{Text: strconv.Itoa(area), Pos: pos}, "area")
	}
	return r.within(pos, slices.Contains(areas, area), outsideAreas)
}

// owns reports whether a row with this name is for one of the owners. Files of amounts are
// often shared, so another's row counts as skipped only if that other never reads the file.
func (r *reader) owns(name scan.Word, owners ...string) bool {
	key := skipKey{file: name.Pos.File, owner: strings.ToLower(name.Text)}
	if find(owners, name.Text) < 0 {
		r.skipped.add(name.Pos, key)
		return false
	}
	r.skipped.claimed[key] = true
	return true
}

func (r *reader) warnEmpty(pos diag.Pos, owner string) {
	r.Problems.Warnf(pos, "no row of this file applies to %s", owner).Mendf("check its years, areas, names and labels")
}

// warnRepeats gives one warning for the rows of a file that later rows replaced.
func (r *reader) warnRepeats(repeats []diag.Pos) {
	for _, pos := range repeats {
		r.skip(pos, replaced)
	}
	if len(repeats) > 0 {
		r.Problems.Warnf(repeats[0], "a later row replaces this one; rows replaced in this file: %d", len(repeats)).
			Mendf("remove the repeats, or sum them")
	}
}
