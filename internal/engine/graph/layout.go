package graph

import "shoal/internal/engine/kernel"

// In memory a matrix is its rows, each padded to whole vectors. A column lies
// like a row, so transposing a vector moves nothing. A scalar is one number.

func pad(n int32) int32 { return int32(kernel.Pad(int(n))) }

// stride returns the distance from a cell to the one below it.
func (s shape) stride() int32 {
	if s.cols == 1 {
		return 1
	}
	return pad(s.cols)
}

func (s shape) offset(r, c int32) int32 { return r*s.stride() + c }

func (s shape) size() int32 {
	if s.scalar() {
		return 1
	}
	return pad(s.rows * s.stride())
}

// store lays out cells, given row by row, in mem.
func (s shape) store(mem, cells []float64) {
	if s.vector() {
		copy(mem, cells[:s.cells()])
		return
	}
	for r := range s.rows {
		copy(mem[r*s.stride():], cells[r*s.cols:(r+1)*s.cols])
	}
}

// load is the reverse of store.
func (s shape) load(cells, mem []float64) {
	if s.vector() {
		copy(cells[:s.cells()], mem)
		return
	}
	for r := range s.rows {
		copy(cells[r*s.cols:(r+1)*s.cols], mem[r*s.stride():])
	}
}

// view reports whether n's cells already lie in its first argument as they
// should in n, and at what offset.
func (n *node) view(nodes []node) (int32, bool) {
	if n.kind != window || n.args[2] != 0 {
		return 0, n.kind == flip || n.kind == guess
	}
	from := nodes[n.args[0]].shape
	inside := overlap(n.shape, from, n.p, n.q) == n.shape
	return from.offset(-n.p, -n.q), inside && (n.rows == 1 || n.stride() == from.stride())
}
