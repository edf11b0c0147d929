package main

import (
	"unsafe"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// array is an operand in registers. The stride counts numbers, not bytes.
type array struct{ at, stride reg.Register }

func (a array) nextRow() { build.LEAQ(cell(a.at, a.stride), a.at) }

func cell(base, index reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: 8}
}

// frame is a kernel being written.
type frame struct {
	avx
	routine
	mem, call reg.Register
}

func (v avx) begin(r routine) loops {
	build.TEXT(r.name, build.NOSPLIT, "func(mem *float64, c *byte)")
	return frame{v, r, build.Load(build.Param("mem"), build.GP64()), build.Load(build.Param("c"), build.GP64())}
}

// field loads an int32 of a struct.
func field(base reg.Register, offset uintptr) reg.Register {
	r := build.GP64()
	build.MOVLQSX(operand.Mem{Base: base, Disp: int(offset)}, r)
	return r
}

func clone(r operand.Op) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

func counter() reg.Register {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

// countDown repeats from label until n reaches zero.
func countDown(n reg.Register, label string) {
	build.DECQ(n)
	build.JNZ(operand.LabelRef(label))
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func (f frame) rows() reg.Register { return field(f.call, unsafe.Offsetof(call.Rows)) }
func (f frame) cols() reg.Register { return field(f.call, unsafe.Offsetof(call.Cols)) }
func (f frame) dst() array         { return f.array(unsafe.Offsetof(call.Dst)) }

func (f frame) array(offset uintptr) array {
	a := array{field(f.call, offset), field(f.call, offset+unsafe.Offsetof(call.A.Stride))}
	build.LEAQ(cell(f.mem, a.at), a.at)
	return a
}

func (f frame) operands() []array {
	var arrays []array
	for _, offset := range operandFields[:f.op.arity] {
		arrays = append(arrays, f.array(offset))
	}
	return arrays
}

// row starts on a row of the operands. It returns a function that emits the
// terms at a column, plus some vectors.
func (f frame) row(args []array, apply formula) func(col reg.Register, vectors int) vector {
	var splats [3]vector
	for i, a := range args {
		if f.isSplat(i) {
			splats[i] = f.splat(operand.Mem{Base: a.at})
		}
	}
	return func(col reg.Register, vectors int) vector {
		x := splats
		for i, a := range args {
			if !f.isSplat(i) {
				x[i] = f.load(cell(a.at, col).Offset(vectors * f.bytes()))
			}
		}
		return apply(x[0], x[1], x[2])
	}
}

func nextRows(arrays ...array) {
	for _, a := range arrays {
		a.nextRow()
	}
}

// advance steps col by a vector, and repeats from label while it is below end.
func (f frame) advance(col, end reg.Register, label string) {
	build.ADDQ(operand.U8(f.lanes), col)
	build.CMPQ(col, end)
	build.JLT(operand.LabelRef(label))
}

func (f frame) each() {
	apply, args, dst, rows, cols := f.op.prepare(isa{f.avx}), f.operands(), f.dst(), f.rows(), f.cols()
	build.Label("row")
	term, col := f.row(args, apply), counter()
	build.Label("vector")
	build.VMOVUPD(term(col, 0), cell(dst.at, col))
	f.advance(col, cols, "vector")
	nextRows(append(args, dst)...)
	countDown(rows, "row")
	finish()
}

// tail returns the column where a row's last vector starts, and a vector with
// all bits set in the lanes that belong to the row.
func (f frame) tail() (reg.Register, vector) {
	cols, table := f.cols(), build.GP64()
	last := clone(cols)
	build.DECQ(last)
	build.ANDQ(operand.I8(-f.lanes), last)
	build.SUBQ(last, cols)
	build.NEGQ(cols)
	build.LEAQ(tails, table)
	return last, f.load(cell(table, cols).Offset(64))
}

// wholeVectors emits body for the columns before last.
func (f frame) wholeVectors(last reg.Register, body func(col reg.Register)) {
	col := counter()
	build.TESTQ(last, last)
	build.JZ(operand.LabelRef("tail"))
	build.Label("vector")
	body(col)
	f.advance(col, last, "vector")
	build.Label("tail")
}

func (f frame) block() {
	apply, args, dst, rows := f.op.prepare(isa{f.avx}), f.operands(), f.dst(), f.rows()
	last, mask := f.tail()
	if f.wide() {
		k := build.K()
		build.VPMOVQ2M(mask, k)
		mask = k
	}
	build.Label("row")
	term := f.row(args, apply)
	f.wholeVectors(last, func(col reg.Register) { build.VMOVUPD(term(col, 0), cell(dst.at, col)) })
	if f.wide() {
		build.VMOVUPD(term(last, 0), mask, cell(dst.at, last))
	} else {
		build.VMASKMOVPD(term(last, 0), mask, cell(dst.at, last))
	}
	nextRows(append(args, dst)...)
	countDown(rows, "row")
	finish()
}

func (f frame) sumRows(apart bool) {
	apply, args, dst, rows := f.op.prepare(isa{f.avx}), f.operands(), f.dst(), f.rows()
	last, mask := f.tail()
	total := f.cleared()
	build.Label("row")
	term, sum := f.row(args, apply), f.cleared()
	f.wholeVectors(last, func(col reg.Register) { build.VADDPD(term(col, 0), sum, sum) })
	build.VADDPD(f.do(bitAnd, term(last, 0), mask), sum, sum)
	if apart {
		build.VMOVSD(f.total(sum), operand.Mem{Base: dst.at})
		build.ADDQ(operand.U8(8), dst.at)
	} else {
		build.VADDPD(sum, total, total)
	}
	nextRows(args...)
	countDown(rows, "row")
	if !apart {
		build.VMOVSD(f.total(total), operand.Mem{Base: dst.at})
	}
	finish()
}

// sumColumns runs down four vectors of columns at a time while it can, and then down one.
func (f frame) sumColumns() {
	apply, tops, dst, cols, col := f.op.prepare(isa{f.avx}), f.operands(), f.dst(), f.cols(), counter()
	for _, pass := range []struct {
		label, next string
		width       int
	}{{"four", "one", 4}, {"one", "done", 1}} {
		build.Label(pass.label)
		start := build.GP64()
		build.LEAQ(operand.Mem{Base: col, Disp: (pass.width - 1) * f.lanes}, start)
		build.CMPQ(start, cols)
		build.JGE(operand.LabelRef(pass.next))
		var args []array
		for _, a := range tops {
			args = append(args, array{clone(a.at), a.stride})
		}
		sums, rows := f.zeros(pass.width), f.rows()
		build.Label(pass.label + "_row")
		term := f.row(args, apply)
		for i, sum := range sums {
			build.VADDPD(term(col, i), sum, sum)
		}
		nextRows(args...)
		countDown(rows, pass.label+"_row")
		for i, sum := range sums {
			build.VMOVUPD(sum, cell(dst.at, col).Offset(i*f.bytes()))
		}
		build.ADDQ(operand.U8(pass.width*f.lanes), col)
		build.JMP(operand.LabelRef(pass.label))
	}
	build.Label("done")
	finish()
}

func (v avx) zeros(n int) []vector {
	sums := make([]vector, n)
	for i := range sums {
		sums[i] = v.cleared()
	}
	return sums
}
