package main

import (
	"fmt"
	"unsafe"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"shoal/internal/engine/kernel"
)

// rowsPerPointer is how many rows of A one pointer reaches, with a stride and its triple.
const rowsPerPointer = 5

// productFrame is the registers that last through a product. Steps are in bytes.
type productFrame struct {
	frame
	tile, aRow, aRow3, aTerm, bTerm, ahead reg.Register
}

func inBytes(r reg.Register) reg.Register {
	build.SHLQ(operand.U8(3), r)
	return r
}

// product walks the tiles, and branches to code written for each one's number of rows.
func (f frame) product(accumulate bool) {
	stride := unsafe.Offsetof(call.A.Stride)
	t := clone(operand.Mem{Base: f.call, Disp: int(unsafe.Offsetof(call.Table))})
	tiles := operand.Mem{Base: t, Disp: int(unsafe.Offsetof(table.Tiles))}
	p := productFrame{
		frame: f,
		tile:  clone(tiles),
		aRow:  inBytes(field(f.call, operandFields[0]+stride)),
		aRow3: build.GP64(),
		aTerm: inBytes(field(t, unsafe.Offsetof(table.Inner))),
		bTerm: inBytes(field(f.call, operandFields[1]+stride)),
		ahead: field(f.call, unsafe.Offsetof(call.Ahead)),
	}
	build.LEAQ(cell(f.mem, p.ahead), p.ahead)
	build.LEAQ(operand.Mem{Base: p.aRow, Index: p.aRow, Scale: 2}, p.aRow3)
	left := clone(tiles.Offset(8))

	build.Label("tile")
	rows := field(p.tile, unsafe.Offsetof(tile.Rows))
	for r := f.tileRows; r > 1; r-- {
		build.CMPQ(rows, operand.U8(r))
		build.JEQ(operand.LabelRef(fmt.Sprint("rows", r)))
	}
	for r := 1; r <= f.tileRows; r++ {
		label := fmt.Sprint("rows", r)
		build.Label(label)
		p.store(p.sums(r, label), accumulate)
		build.ADDQ(operand.U8(unsafe.Sizeof(tile)), p.tile)
		countDown(left, "tile")
		finish()
	}
}

// corner returns the address of a tile's first cell in an operand.
func (p productFrame) corner(inCall, inTile uintptr) reg.Register {
	at := build.GP64()
	build.MOVL(operand.Mem{Base: p.call, Disp: int(inCall)}, at.As32())
	build.ADDL(operand.Mem{Base: p.tile, Disp: int(inTile)}, at.As32())
	build.LEAQ(cell(p.mem, at), at)
	return at
}

// sums computes a tile, and returns its registers row by row.
func (p productFrame) sums(rows int, label string) [][]vector {
	sums := make([][]vector, rows)
	for r := range sums {
		sums[r] = p.zeros(kernel.Lanes / p.lanes)
	}
	terms := field(p.tile, unsafe.Offsetof(tile.Terms))
	build.TESTQ(terms, terms)
	build.JZ(operand.LabelRef(label + "_store"))
	a := []reg.Register{p.corner(operandFields[0], unsafe.Offsetof(tile.A))}
	for r := rowsPerPointer; r < rows; r += rowsPerPointer {
		next := build.GP64()
		build.LEAQ(operand.Mem{Base: a[len(a)-1], Index: p.aRow, Scale: 4}, next)
		build.ADDQ(p.aRow, next)
		a = append(a, next)
	}
	b := p.corner(operandFields[1], unsafe.Offsetof(tile.B))

	build.Label(label + "_term")
	var right []vector
	for i := range sums[0] {
		right = append(right, p.load(operand.Mem{Base: b, Disp: i * p.bytes()}))
	}
	for r, row := range sums {
		left := p.rowOfA(a[r/rowsPerPointer], r%rowsPerPointer)
		if p.wide() {
			build.VFMADD231PD_BCST(left, right[0], row[0])
			continue
		}
		x := p.splat(left)
		for i, sum := range row {
			build.VFMADD231PD(x, right[i], sum)
		}
	}
	for _, pointer := range a {
		build.ADDQ(p.aTerm, pointer)
	}
	build.ADDQ(p.bTerm, b)
	build.PREFETCHT1(operand.Mem{Base: p.ahead})
	build.ADDQ(operand.U8(cacheLine), p.ahead)
	countDown(terms, label+"_term")
	build.Label(label + "_store")
	return sums
}

func (p productFrame) rowOfA(base reg.Register, r int) operand.Mem {
	switch r {
	case 0:
		return operand.Mem{Base: base}
	case 3:
		return operand.Mem{Base: base, Index: p.aRow3, Scale: 1}
	}
	return operand.Mem{Base: base, Index: p.aRow, Scale: uint8(r)}
}

func (p productFrame) store(sums [][]vector, accumulate bool) {
	stride := field(p.call, unsafe.Offsetof(call.Dst)+unsafe.Offsetof(call.Dst.Stride))
	arrays := []array{{p.corner(unsafe.Offsetof(call.Dst), unsafe.Offsetof(tile.Dst)), stride}}
	if accumulate {
		arrays = append(arrays, array{p.corner(operandFields[2], unsafe.Offsetof(tile.Dst)), stride})
	}
	for _, row := range sums {
		for i, sum := range row {
			if accumulate {
				build.VADDPD(operand.Mem{Base: arrays[1].at, Disp: i * p.bytes()}, sum, sum)
			}
			build.VMOVUPD(sum, operand.Mem{Base: arrays[0].at, Disp: i * p.bytes()})
		}
		nextRows(arrays...)
	}
}
