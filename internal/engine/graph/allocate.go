package graph

import (
	"math"

	"shoal/internal/base/memory"
	"shoal/internal/engine/kernel"
)

// code is a listing with a place in memory for every node, and the calls that fill them.
type code struct {
	*listing
	at     []int32 // each node's offset
	first  []int32 // each node's first call, and after the last node, their number
	calls  []kernel.Call
	size   int32
	leaves []id // the inputs and seeds
}

// allocator gives out memory, and takes it back after a value's last use.
type allocator struct {
	*code
	owner   []id // the node whose buffer holds each node: itself, unless it is a view
	lastUse []id // by owner
	placed  []bool
	free    map[int32][]int32 // by size; the last freed, and so the warmest, is reused first
	inPlace bool
}

const forever = math.MaxInt32

func newAllocator(l *listing) *allocator {
	n := len(l.nodes)
	a := &allocator{
		code:    &code{listing: l, at: make([]int32, n), first: make([]int32, n+1), size: kernel.Lanes + l.margin()},
		owner:   make([]id, n),
		lastUse: make([]id, n),
		placed:  make([]bool, n),
		free:    map[int32][]int32{},
		inPlace: true,
	}
	for i := range l.nodes {
		n := &l.nodes[i]
		a.owner[i] = id(i)
		if _, ok := n.view(l.nodes); ok {
			a.owner[i] = a.owner[n.args[0]]
		}
		for _, arg := range n.args {
			a.lastUse[a.owner[arg]] = id(i)
		}
	}
	a.lastUse[0] = forever
	for _, o := range l.outputs {
		a.lastUse[a.owner[o]] = forever
	}
	for i := range l.nodes {
		if n := &l.nodes[i]; n.kind == input || n.kind == seed {
			a.leaves = append(a.leaves, id(i))
			a.pin(id(i))
		}
	}
	for i := range l.nodes {
		if l.nodes[i].kind == constant {
			a.pin(id(i))
		}
	}
	return a
}

// pin gives a node the next stretch of memory for good.
func (a *allocator) pin(i id) {
	a.at[i] = a.extend(a.nodes[i].size())
	a.lastUse[i], a.placed[i] = forever, true
}

func (a *allocator) extend(size int32) int32 {
	if size > 1 {
		a.size = pad(a.size)
	}
	if a.size > math.MaxInt32-size-4*kernel.Lanes {
		memory.Stop(tooLarge)
	}
	a.size += size
	return a.size - size
}

// finish places the remaining nodes and emits the calls.
func (a *allocator) finish() *code {
	claimFor[kernel.Call](len(a.nodes))
	e := emitter{tables: &a.tables, nodes: a.nodes, calls: make([]kernel.Call, 0, len(a.nodes))}
	for i := id(1); int(i) < len(a.nodes); i++ {
		n := &a.nodes[i]
		if offset, ok := n.view(a.nodes); ok {
			a.at[i] = a.at[n.args[0]] + offset
		} else if !n.leaf() {
			if !a.placed[i] {
				a.at[i] = a.place(i)
			}
			e.emit(n, a.at[i], [3]int32{a.at[n.args[0]], a.at[n.args[1]], a.at[n.args[2]]})
		}
		a.first[i+1] = int32(len(e.calls))
		for _, arg := range n.args {
			if o := a.owner[arg]; a.lastUse[o] == i {
				size := a.nodes[o].size()
				a.free[size] = append(a.free[size], a.at[o])
				a.lastUse[o] = 0
			}
		}
	}
	a.calls = e.calls
	return a.code
}

func (a *allocator) place(i id) int32 {
	n := &a.nodes[i]
	for k := len(n.args) - 1; k >= 0 && a.inPlace; k-- {
		if arg := n.args[k]; a.lastUse[a.owner[arg]] == i && a.mayOverwrite(n, k) {
			a.lastUse[a.owner[arg]] = 0
			return a.at[arg]
		}
	}
	size := n.size()
	if free := a.free[size]; len(free) > 0 {
		a.free[size] = free[:len(free)-1]
		return free[len(free)-1]
	}
	return a.extend(size)
}

// mayOverwrite reports whether n's result can take the buffer of its argument k:
// each cell must be read only to compute the cell that replaces it.
func (a *allocator) mayOverwrite(n *node, k int) bool {
	arg := n.args[k]
	owner := a.owner[arg]
	cellByCell := n.kind == cellwise && n.form == kernel.Each
	if !cellByCell && k != 2 || a.nodes[arg].shape != n.shape || a.nodes[owner].size() != n.size() || a.at[arg] != a.at[owner] {
		return false
	}
	for j, other := range n.args {
		if j != k && a.owner[other] == owner && (other != arg || !cellByCell) {
			return false
		}
	}
	return true
}
