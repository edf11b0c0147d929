package main

import (
	"bytes"
	"fmt"
	"math"
	"unsafe"

	"shoal/internal/engine/kernel"
)

// neonFile is the assembly for arm64.
type neonFile struct{ bytes.Buffer }

func newNEON() *neonFile {
	f := new(neonFile)
	fmt.Fprintf(&f.Buffer, "%s#include \"textflag.h\"\n\n", generated)
	for i := range kernel.Lanes { // the rest of the table is zeros
		fmt.Fprintf(&f.Buffer, "DATA tails<>+%d(SB)/8, $%#x\n", 8*i, uint64(math.MaxUint64))
	}
	fmt.Fprintf(&f.Buffer, "GLOBL tails<>(SB), RODATA|NOPTR, $%d\n", 2*runBytes)
	return f
}

func (*neonFile) set() (string, int) { return "neon", neonTileRows }

// run is kernel.Lanes numbers, which every loop takes at a time.
type run [2]pair

const runBytes = 8 * kernel.Lanes

// neonFrame is a kernel being written.
type neonFrame struct {
	*neon
	routine
	file      *neonFile
	mem, call general
}

func (file *neonFile) begin(r routine) loops {
	v := &neon{listing{labels: map[string]int{}}, map[uint64]*register{}}
	f := neonFrame{v, r, file, v.general(), v.general()}
	f.scalar("MOVD mem+0(FP), %s", f.mem)
	f.scalar("MOVD c+8(FP), %s", f.call)
	return f
}

func (f neonFrame) finish() {
	f.scalar("RET")
	f.write(&f.file.Buffer, f.name)
}

// field loads an int32 of a struct.
func (f neonFrame) field(base general, offset uintptr) general {
	r := f.general()
	f.scalar("MOVW %d(%s), %s", offset, base, r)
	return r
}

func (f neonFrame) rows() general { return f.field(f.call, unsafe.Offsetof(call.Rows)) }
func (f neonFrame) cols() general { return f.field(f.call, unsafe.Offsetof(call.Cols)) }

// countDown takes step from n, and repeats from label while any is left.
func (f neonFrame) countDown(n general, step int, label string) {
	f.scalar("SUBS $%d, %s", step, n)
	f.repeat("BGT", label)
}

// cursor is an operand in registers: where its row starts, the numbers between rows, and the place within the row.
type cursor struct{ row, stride, at general }

func (f neonFrame) cursor(offset uintptr) cursor {
	c := cursor{f.field(f.call, offset), f.field(f.call, offset+unsafe.Offsetof(call.A.Stride)), f.general()}
	f.scalar("ADD %s<<3, %s, %[1]s", c.row, f.mem)
	return c
}

// sweep is the operands of a cellwise kernel as its loops pass over them.
type sweep struct {
	neonFrame
	apply  formula
	args   []cursor
	dst    cursor
	moving []cursor // those that have a cell for each column
	splats [3]vector
}

func (f neonFrame) sweep() *sweep {
	s := &sweep{neonFrame: f, apply: f.op.prepare(isa{f.neon}), dst: f.cursor(unsafe.Offsetof(call.Dst))}
	for i, offset := range operandFields[:f.op.arity] {
		s.args = append(s.args, f.cursor(offset))
		if !f.isSplat(i) {
			s.moving = append(s.moving, s.args[i])
		}
	}
	return s
}

func (s *sweep) rewind(cursors []cursor) {
	for _, c := range cursors {
		s.scalar("MOVD %s, %s", c.row, c.at)
	}
}

func (s *sweep) nextRows(cursors []cursor) {
	for _, c := range cursors {
		s.scalar("ADD %s<<3, %s", c.stride, c.row)
	}
}

func (s *sweep) nextRun() {
	for _, c := range s.moving {
		s.scalar("ADD $%d, %s", runBytes, c.at)
	}
}

// startRow opens the loop over rows.
func (s *sweep) startRow() {
	s.label("row")
	s.rewind(s.moving)
	for i, c := range s.args {
		if s.isSplat(i) {
			s.splats[i] = s.splat(c.row)
		}
	}
}

// terms computes one half of the run that the cursors are at.
func (s *sweep) terms(half int) pair {
	operands := [2][3]vector{s.splats, s.splats}
	for i, c := range s.args {
		if !s.isSplat(i) {
			p := s.load(c.at, half)
			operands[0][i], operands[1][i] = p[0], p[1]
		}
	}
	var y pair
	for i, x := range operands {
		y[i] = s.apply(x[0], x[1], x[2]).(*register)
	}
	return y
}

// storeRun stores each half before it reads the next, which leaves registers for the constants of exp.
func (s *sweep) storeRun() {
	for half := range len(run{}) {
		s.store(s.terms(half), s.dst.at, half)
	}
}

func (f neonFrame) each() {
	s, rows, cols, left := f.sweep(), f.rows(), f.cols(), f.general()
	s.moving = append(s.moving, s.dst)
	s.startRow()
	f.scalar("MOVD %s, %s", cols, left)
	f.label("run")
	s.storeRun()
	s.nextRun()
	f.countDown(left, kernel.Lanes, "run")
	s.nextRows(append(s.args, s.dst))
	f.countDown(rows, 1, "row")
	f.finish()
}

// tail returns the column where a row's last run starts, and a run with all bits set in the lanes that belong to the row.
func (f neonFrame) tail() (general, run) {
	cols, last, table := f.cols(), f.general(), f.general()
	f.scalar("SUB $1, %s, %s", cols, last)
	f.scalar("AND $%d, %s", -kernel.Lanes, last)
	f.scalar("SUB %s, %s", last, cols)
	f.scalar("MOVD $tails<>+%d(SB), %s", runBytes, table)
	f.scalar("SUB %s<<3, %s", cols, table)
	return last, run{f.load(table, 0), f.load(table, 1)}
}

// wholeRuns emits body for the columns before last.
func (s *sweep) wholeRuns(last general, body func()) {
	left := s.general()
	s.scalar("ADDS $0, %s, %s", last, left)
	s.scalar("BEQ tail")
	s.label("run")
	body()
	s.nextRun()
	s.countDown(left, kernel.Lanes, "run")
	s.label("tail")
}

// block puts back what lay beyond the row, since NEON has no masked store.
func (f neonFrame) block() {
	s, rows := f.sweep(), f.rows()
	last, masks := f.tail()
	s.moving = append(s.moving, s.dst)
	s.startRow()
	s.wholeRuns(last, s.storeRun)
	for half, mask := range masks {
		y, old := s.terms(half), f.load(s.dst.at, half)
		for i := range old {
			f.native("VBIT", (*register).asBytes, old[i], y[i], mask[i])
		}
		f.store(old, s.dst.at, half)
	}
	s.nextRows(append(s.args, s.dst))
	f.countDown(rows, 1, "row")
	f.finish()
}

func (f neonFrame) clearedRun() run {
	return run{{f.cleared(), f.cleared()}, {f.cleared(), f.cleared()}}
}

func (f neonFrame) addTo(sums, terms pair) {
	for i, sum := range sums {
		f.encode(fadd, sum, sum, terms[i])
	}
}

func (s *sweep) addRun(sums run) {
	for half := range sums {
		s.addTo(sums[half], s.terms(half))
	}
}

// storeTotal stores the sum of a pair's numbers, and steps the pointer.
func (f neonFrame) storeTotal(p pair, to general) {
	sum := f.compute(faddp, f.compute(fadd, p[0], p[1]))
	f.emit(func() string { return fmt.Sprintf("\tFMOVD.P %s, 8(%s)", sum.asFloat(), to) }, sum)
}

func (f neonFrame) sumRows(apart bool) {
	s, rows := f.sweep(), f.rows()
	last, masks := f.tail()
	var total pair
	if !apart {
		total = pair{f.cleared(), f.cleared()}
	}
	s.startRow()
	sums := f.clearedRun()
	s.wholeRuns(last, func() { s.addRun(sums) })
	for half, mask := range masks {
		y := s.terms(half)
		for i := range y {
			y[i] = f.when(mask[i], y[i]).(*register)
		}
		f.addTo(sums[half], y)
	}
	f.addTo(sums[0], sums[1])
	if apart {
		f.storeTotal(sums[0], s.dst.row)
	} else {
		f.addTo(total, sums[0])
	}
	s.nextRows(s.args)
	f.countDown(rows, 1, "row")
	if !apart {
		f.storeTotal(total, s.dst.row)
	}
	f.finish()
}

// sumColumns runs down one run of columns at a time. Each cursor's row stays at the top.
func (f neonFrame) sumColumns() {
	s, rows, cols, left := f.sweep(), f.rows(), f.cols(), f.general()
	f.label("run")
	sums := f.clearedRun()
	s.rewind(s.args)
	f.scalar("MOVD %s, %s", rows, left)
	f.label("row")
	for i, c := range s.args {
		if f.isSplat(i) {
			s.splats[i] = f.splat(c.at)
		}
	}
	s.addRun(sums)
	for _, c := range s.args {
		f.scalar("ADD %s<<3, %s", c.stride, c.at)
	}
	f.countDown(left, 1, "row")
	for half, sum := range sums {
		f.store(sum, s.dst.row, half)
	}
	for _, c := range append(s.moving, s.dst) {
		f.scalar("ADD $%d, %s", runBytes, c.row)
	}
	f.countDown(cols, kernel.Lanes, "run")
	f.finish()
}
