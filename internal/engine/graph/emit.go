package graph

import "shoal/internal/engine/kernel"

// emitter turns nodes into kernel calls. Offset 0 of their memory must hold a zero.
type emitter struct {
	*tables
	nodes   []node
	calls   []kernel.Call
	tilings map[tilingKey]*kernel.Table
}

// emit appends the calls that compute n at offset dst from arguments at the given offsets.
func (e *emitter) emit(n *node, dst int32, at [3]int32) {
	switch n.kind {
	case cellwise:
		e.cellwise(n, dst, at)
	case window:
		e.window(n, dst, at)
	case flip, guess:
		e.copy(n.shape, dst, at[0])
	case product:
		e.product(n, dst, at)
	case gather:
		e.calls = push(e.calls, kernel.Call{
			Form: kernel.Gather, Dst: kernel.Operand{At: dst}, A: kernel.Operand{At: at[0]}, Table: e.routes[n.p],
		})
	default:
		e.calls = push(e.calls, kernel.Call{
			Form: n.form, Rows: n.rows, Cols: n.cols,
			Dst: n.operand(dst), A: n.operand(at[0]), B: n.operand(at[1]),
		})
	}
}

func (s shape) operand(at int32) kernel.Operand { return kernel.Operand{At: at, Stride: s.stride()} }

// domain returns the shape of the terms of a cellwise node.
func (n *node) domain(nodes []node) shape {
	s := n.shape
	for _, a := range n.args {
		s = shape{max(s.rows, nodes[a].rows), max(s.cols, nodes[a].cols)}
	}
	return s
}

func (e *emitter) cellwise(n *node, dst int32, at [3]int32) {
	domain := n.domain(e.nodes)
	c := kernel.Call{Form: n.form, Op: n.op, Rows: domain.rows, Cols: domain.cols, Dst: n.operand(dst)}
	flat := n.form == kernel.Each && n.op.Cheap()
	var operands [3]kernel.Operand
	for i, a := range n.args {
		if a == 0 {
			operands[i] = operands[0] // unused, but safe to read
			c.Splat |= (c.Splat & 1) << i
			continue
		}
		s := e.nodes[a].shape
		operands[i].At = at[i]
		if s.rows > 1 {
			operands[i].Stride = s.stride()
		}
		if s.scalar() || s.cols < domain.cols {
			c.Splat |= 1 << i
		}
		flat = flat && (s.scalar() || s == domain)
	}
	c.A, c.B, c.C = operands[0], operands[1], operands[2]
	switch {
	case domain.scalar():
		c.Form = kernel.Single
	case domain.vector():
		c.Rows, c.Cols = 1, int32(domain.cells())
	case flat:
		c.Rows, c.Cols = 1, domain.size()
	}
	e.calls = push(e.calls, c)
}

// copy moves a whole value. From offset 0 it fills with zeros.
func (e *emitter) copy(s shape, dst, from int32) {
	c := kernel.Call{Form: kernel.Each, Rows: 1, Cols: s.size(), Dst: kernel.Operand{At: dst}, A: kernel.Operand{At: from}}
	c.B, c.C = c.A, c.A
	if from == 0 {
		c.Splat = 7
	}
	if s.scalar() {
		c.Form = kernel.Single
	}
	e.calls = push(e.calls, c)
}

func (e *emitter) window(n *node, dst int32, at [3]int32) {
	from := e.nodes[n.args[0]].shape
	seen := overlap(n.shape, from, n.p, n.q)
	source := from.operand(at[0] + from.offset(max(-n.p, 0), max(-n.q, 0)))
	target := n.operand(dst + n.offset(max(n.p, 0), max(n.q, 0)))
	c := kernel.Call{Form: kernel.Block, Rows: seen.rows, Cols: seen.cols, Dst: target, A: source, B: target, C: target}
	switch {
	case n.args[2] != 0:
		c.Op, c.A, c.B = n.op, target, source
		if at[2] != dst {
			e.copy(n.shape, dst, at[2])
		}
	case seen != n.shape:
		e.copy(n.shape, dst, 0)
	}
	switch {
	case seen.scalar():
		c.Form = kernel.Single
	case n.cols == 1 && from.cols == 1:
		c.Rows, c.Cols = 1, seen.rows
	case seen.cols == n.cols && n.cols > 1:
		c.Form = kernel.Each
	}
	e.calls = push(e.calls, c)
}

type tilingKey struct {
	a, b    shape
	pattern int32
	how     productKind
}

func (e *emitter) product(n *node, dst int32, at [3]int32) {
	if p := e.patterns[n.p]; p.layered() {
		e.layered(n, p, dst, at)
		return
	}
	a, b := e.nodes[n.args[0]].shape, e.nodes[n.args[1]].shape
	c := kernel.Call{Form: kernel.Product, Op: n.op, Ahead: dst, Dst: n.operand(dst), A: a.operand(at[0]), B: b.operand(at[1]), C: n.operand(at[2])}
	inner := int32(1)
	if n.q == crossDense || n.q == crossToPanels {
		c.A.Stride, inner = inner, c.A.Stride
	}
	key := tilingKey{a, b, n.p, n.q}
	if c.Table = e.tilings[key]; c.Table == nil {
		c.Table = &kernel.Table{Inner: inner, Tiles: kernel.Split(e.tiles(n, a, b), c.A.Stride, c.Dst.Stride)}
		if e.tilings == nil {
			e.tilings = map[tilingKey]*kernel.Table{}
		}
		e.tilings[key] = c.Table
	}
	e.calls = push(e.calls, c)
}

// sparseRows is how many rows of a sparse left factor share a range of terms.
const sparseRows = 4

func (e *emitter) tiles(n *node, a, b shape) []kernel.Tile {
	var tiles []kernel.Tile
	p := e.patterns[n.p]
	cols := n.cols
	if n.q == crossToPanels {
		cols = b.cols
	}
	for c := int32(0); c < cols; c += kernel.Lanes {
		switch i := c / kernel.Lanes; {
		case n.q == byPanels:
			tiles = append(tiles, kernel.Tile{A: p.panels[i].lo, B: p.starts[i] * kernel.Lanes, Dst: c, Terms: p.panels[i].len(), Rows: n.rows})
		case n.q == crossToPanels:
			tiles = append(tiles, kernel.Tile{A: p.panels[i].lo, B: c, Dst: p.starts[i] * kernel.Lanes, Terms: a.rows, Rows: p.panels[i].len()})
		case p == nil:
			tiles = append(tiles, kernel.Tile{B: c, Dst: c, Terms: b.rows, Rows: n.rows})
		default:
			for r := int32(0); r < n.rows; r += sparseRows {
				rows := min(sparseRows, n.rows-r)
				k := coverAll(p.inRow[r : r+rows])
				tiles = append(tiles, kernel.Tile{A: a.offset(r, k.lo), B: b.offset(k.lo, c), Dst: n.offset(r, c), Terms: k.len(), Rows: rows})
			}
		}
	}
	return tiles
}
