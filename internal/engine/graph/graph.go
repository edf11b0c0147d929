// Package graph is an array compiler.
//
// A model is written once, as arithmetic on Values. That arithmetic computes
// nothing: it adds nodes to a Graph, where equal nodes are one node and
// constants fold. Compile turns the nodes that some outputs need into a list of
// kernel calls on reused buffers. The gradient is a second graph, derived from
// the first and compiled the same way.
//
// Every value is a matrix. Elementwise operations stretch a 1×1, 1×n or m×1
// operand to fit the others. Shapes that don't fit are programming errors, and panic.
package graph

import (
	"fmt"
	"slices"

	"shoal/internal/engine/kernel"
)

// Tiny is the size below which a number counts as zero.
const Tiny = kernel.Tiny

// id is a node's place in its graph. Operands come before their users; 0 is no node.
type id = int32

type kind uint8

const (
	none     kind = iota
	input         // parameter number p
	constant      // tables.constants[p]
	seed          // the objective's derivative by the output that starts at cell p
	cellwise      // op on the cells of the arguments, stored or summed as form says
	window        // argument 0 moved to row p and column q; op joins it to argument 2, if any
	flip          // a vector transposed
	guess         // argument 0, through which no derivative need pass
	gather        // cells of argument 0, by tables.routes[p]
	product       // a productKind q with tables.patterns[p], plus argument 2 if any
	solve         // a triangular system, as form says
)

type shape struct{ rows, cols int32 }

// node is one operation, and its own key in the table of known nodes.
type node struct {
	kind kind
	form kernel.Form
	op   kernel.Op
	shape
	args [3]id
	p, q int32
}

func (n *node) leaf() bool { return n.kind <= seed }

// applies reports whether n stores op of each cell.
func (n *node) applies(op kernel.Op) bool {
	return n.kind == cellwise && n.form == kernel.Each && n.op == op
}

// tables holds what is too large for a node. Entries never change once made.
type tables struct {
	constants []literal
	patterns  []*pattern
	routes    []route
}

// Scope says which part of a simulation a node belongs to. Steps order the
// work, and the whole scope names the culprit when a result is not finite.
type Scope struct {
	Step             int
	Process, Subject string
}

// Graph is a computation being built. It is not safe for concurrent use.
type Graph struct {
	tables
	nodes  []node
	notes  []note  // one for each node
	scopes []Scope // the last is the current one
	// A node is looked for among the users of its newest argument, which lie near it in memory.
	// Only leaves, folded nodes and the users of a much-used node need the table.
	known map[node]id

	uniforms   map[uniform]id
	literals   map[uint64][]id // the other constants, by a hash of their cells
	patternIDs map[string]int32
	bandIDs    map[shape]int32 // patterns, by the shape of their bands
	layerIDs   map[layers]int32
	transposes map[int32]int32 // patterns, by their transposes
	routeIDs   map[routeKey]int32
	scratch    []float64 // memory for folding
	folder     emitter
}

// note is what a graph knows of a node, apart from what it computes.
type note struct {
	origin int32 // its place in scopes
	step   int32 // the earliest that asked for it
	// These make a list of the nodes that have one newest argument.
	firstUser, nextUser id
}

// mostLinked is the length of such a list.
const mostLinked = 8

// New returns an empty graph.
func New() *Graph {
	return &Graph{
		tables:     tables{patterns: []*pattern{nil}},
		nodes:      []node{{}},
		notes:      []note{{}},
		scopes:     []Scope{{}},
		known:      map[node]id{},
		uniforms:   map[uniform]id{},
		literals:   map[uint64][]id{},
		patternIDs: map[string]int32{},
		bandIDs:    map[shape]int32{},
		layerIDs:   map[layers]int32{},
		transposes: map[int32]int32{},
		routeIDs:   map[routeKey]int32{},
	}
}

// At sets the scope of the nodes made from now on.
func (g *Graph) At(s Scope) {
	if s != g.Scope() {
		g.scopes = push(g.scopes, s)
	}
}

// Scope returns the current scope.
func (g *Graph) Scope() Scope { return g.scopes[len(g.scopes)-1] }

func (g *Graph) step() int32 { return int32(g.scopes[len(g.scopes)-1].Step) }

// Input returns the scalar x[i] of the point being evaluated.
func (g *Graph) Input(i int) Value {
	return g.intern(node{kind: input, shape: shape{1, 1}, p: int32(i)})
}

// Inputs returns several.
func (g *Graph) Inputs(places []int) []Value {
	inputs := make([]Value, len(places))
	for k, i := range places {
		inputs[k] = g.Input(i)
	}
	return inputs
}

// intern returns the one value that n stands for, folded if it is constant.
func (g *Graph) intern(n node) Value {
	newest, users := max(n.args[0], n.args[1], n.args[2]), 0
	i := g.notes[newest].firstUser
	for ; i != 0 && g.nodes[i] != n; i = g.notes[i].nextUser {
		users++
	}
	folds := g.foldable(&n)
	tabled := folds || n.leaf() || users == mostLinked
	if i == 0 && tabled {
		i = g.known[n]
	}
	switch {
	case i != 0:
		g.notes[i].step = min(g.notes[i].step, g.step())
		return Value{g, i}
	case folds:
		i = g.fold(n).id
	default:
		i = g.push(n).id
	}
	if tabled {
		g.known[n] = i
	} else {
		g.notes[i].nextUser, g.notes[newest].firstUser = g.notes[newest].firstUser, i
	}
	return Value{g, i}
}

// reserve makes room for so many more nodes.
func (g *Graph) reserve(n int) {
	claimFor[node](n)
	g.nodes, g.notes = slices.Grow(g.nodes, n), slices.Grow(g.notes, n)
}

func (g *Graph) push(n node) Value {
	g.nodes = push(g.nodes, n)
	g.notes = push(g.notes, note{origin: int32(len(g.scopes) - 1), step: g.step()})
	return Value{g, id(len(g.nodes) - 1)}
}

// Value is a matrix in a graph. Values that are computed alike are equal.
type Value struct {
	g  *Graph
	id id
}

// Valid reports whether v is not the zero Value.
func (v Value) Valid() bool { return v.g != nil }

// Key stands for a value among those of its graph. It is smaller, for use in maps.
type Key int32

// Key returns that of v, which may be the zero Value.
func (v Value) Key() Key { return Key(v.id) }

// Graph returns the graph that v belongs to.
func (v Value) Graph() *Graph { return v.g }

// Rows returns the number of rows.
func (v Value) Rows() int { return int(v.shape().rows) }

// Cols returns the number of columns.
func (v Value) Cols() int { return int(v.shape().cols) }

func (v Value) node() *node  { return &v.g.nodes[v.id] }
func (v Value) shape() shape { return v.node().shape }

// source returns the first argument.
func (v Value) source() Value { return Value{v.g, v.node().args[0]} }

func newShape(rows, cols int) shape {
	if rows < 1 || cols < 1 {
		panic(fmt.Sprintf("graph: a matrix can't be %d×%d", rows, cols))
	}
	return shape{int32(rows), int32(cols)}
}

func (s shape) String() string    { return fmt.Sprintf("%d×%d", s.rows, s.cols) }
func (s shape) cells() int        { return int(s.rows) * int(s.cols) }
func (s shape) scalar() bool      { return s == shape{1, 1} }
func (s shape) vector() bool      { return s.rows == 1 || s.cols == 1 }
func (s shape) transposed() shape { return shape{s.cols, s.rows} }

// join returns the shape that s and t both stretch to.
func (s shape) join(t shape) shape {
	both := shape{max(s.rows, t.rows), max(s.cols, t.cols)}
	mustFit(s.stretches(both) && t.stretches(both), s, t)
	return both
}

func (s shape) stretches(to shape) bool {
	return (s.rows == 1 || s.rows == to.rows) && (s.cols == 1 || s.cols == to.cols)
}

func mustFit(ok bool, s, t shape) {
	if !ok {
		panic(fmt.Sprintf("graph: shapes %v and %v don't fit", s, t))
	}
}
