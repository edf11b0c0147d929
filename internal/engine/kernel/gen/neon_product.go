package main

import (
	"fmt"
	"unsafe"
)

// neonTileRows rows of sums take 24 vector registers, which leaves four for a row of B and some for A.
const neonTileRows = 6

// neonProduct is the registers that last through a product. Strides count numbers, not bytes.
type neonProduct struct {
	neonFrame
	tile, ahead                 general
	aRow, aTerm, bTerm, dstRow  general // strides
	a                           [neonTileRows]general
	along, b, dst, c, terms, at general // along is the bytes from each pointer into A to its term
}

// product walks the tiles, and branches to code written for each one's number of rows.
func (f neonFrame) product(accumulate bool) {
	stride, t, left := unsafe.Offsetof(call.A.Stride), f.general(), f.general()
	f.scalar("MOVD %d(%s), %s", unsafe.Offsetof(call.Table), f.call, t)
	p := neonProduct{
		neonFrame: f,
		ahead:     f.field(f.call, unsafe.Offsetof(call.Ahead)),
		aRow:      f.field(f.call, operandFields[0]+stride),
		aTerm:     f.field(t, unsafe.Offsetof(table.Inner)),
		bTerm:     f.field(f.call, operandFields[1]+stride),
		dstRow:    f.field(f.call, unsafe.Offsetof(call.Dst)+stride),
	}
	for _, r := range []*general{&p.tile, &p.along, &p.b, &p.dst, &p.c, &p.terms, &p.at} {
		*r = f.general()
	}
	for r := range p.a {
		p.a[r] = f.general()
	}
	f.scalar("LDP %d(%s), (%s, %s)", unsafe.Offsetof(table.Tiles), t, p.tile, left)
	f.scalar("ADD %s<<3, %s, %[1]s", p.ahead, f.mem)

	f.label("tile")
	p.corner(p.a[0], operandFields[0], unsafe.Offsetof(tile.A))
	p.corner(p.b, operandFields[1], unsafe.Offsetof(tile.B))
	p.corner(p.dst, unsafe.Offsetof(call.Dst), unsafe.Offsetof(tile.Dst))
	if accumulate {
		p.corner(p.c, operandFields[2], unsafe.Offsetof(tile.Dst))
	}
	f.scalar("MOVD ZR, %s", p.along)
	f.scalar("MOVW %d(%s), %s", unsafe.Offsetof(tile.Terms), p.tile, p.terms)
	rows := f.field(p.tile, unsafe.Offsetof(tile.Rows))
	f.scalar("ADD $%d, %s", unsafe.Sizeof(tile), p.tile)
	for r := neonTileRows; r > 1; r-- {
		f.scalar("CMP $%d, %s", r, rows)
		f.scalar("BEQ rows%d", r)
	}
	for r := 1; r <= neonTileRows; r++ {
		p.storeTile(p.sums(r), accumulate)
		f.countDown(left, 1, "tile")
		if r < neonTileRows {
			f.scalar("RET")
		}
	}
	f.finish()
}

// corner points at a tile's first cell in an operand.
func (p neonProduct) corner(pointer general, inCall, inTile uintptr) {
	p.scalar("MOVW %d(%s), %s", inCall, p.call, pointer)
	p.scalar("MOVW %d(%s), %s", inTile, p.tile, p.at)
	p.scalar("ADD %s, %s", p.at, pointer)
	p.scalar("ADD %s<<3, %s, %[1]s", pointer, p.mem)
}

// sums computes a tile, and returns its registers row by row.
func (p neonProduct) sums(rows int) []run {
	label := fmt.Sprint("rows", rows)
	p.label(label)
	sums := make([]run, rows)
	for r := range sums {
		sums[r] = p.clearedRun()
		if r > 0 {
			p.scalar("ADD %s<<3, %s, %s", p.aRow, p.a[r-1], p.a[r])
		}
	}
	p.scalar("CBZ %s, %s_store", p.terms, label)

	p.label(label + "_term")
	right := run{p.load(p.b, 0), p.load(p.b, 1)}
	for r, row := range sums {
		left := p.lane(p.a[r], p.along)
		for half := range row {
			for i, sum := range row[half] {
				p.encode(fmlaByLane, sum, right[half][i], left)
			}
		}
	}
	p.scalar("ADD %s<<3, %s", p.aTerm, p.along)
	p.scalar("ADD %s<<3, %s", p.bTerm, p.b)
	p.scalar("PRFM (%s), PLDL2KEEP", p.ahead)
	p.scalar("ADD $%d, %s", cacheLine, p.ahead)
	p.countDown(p.terms, 1, label+"_term")
	p.label(label + "_store")
	return sums
}

func (p neonProduct) storeTile(sums []run, accumulate bool) {
	for _, row := range sums {
		for half, sum := range row {
			if accumulate {
				p.addTo(sum, p.load(p.c, half))
			}
			p.store(sum, p.dst, half)
		}
		p.scalar("ADD %s<<3, %s", p.dstRow, p.dst)
		if accumulate {
			p.scalar("ADD %s<<3, %s", p.dstRow, p.c)
		}
	}
}
