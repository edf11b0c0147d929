package graph

import (
	"sync"

	"shoal/internal/engine/kernel"
)

// Program is a compiled graph. It never changes, so goroutines may share it.
type Program struct {
	source  *listing // before fusion
	steps   []int32  // by node of source
	origin  []int32  // by node of source, its place in scopes
	scopes  []Scope
	depends []bool
	cells   int // in all outputs

	// Each way to run the program is compiled when it is first needed.
	forward  func() *code
	backward func() *gradientCode
	partial  func() *partialCode
}

// Compile returns the program that computes the outputs. The graph stays usable.
func (g *Graph) Compile(outputs ...Value) *Program {
	p := &Program{scopes: g.scopes}
	ids := make([]id, len(outputs))
	for i, v := range outputs {
		if v.g != g {
			panic("graph: an output is missing, or belongs to another graph")
		}
		ids[i] = v.id
		p.cells += v.shape().cells()
	}
	order, steps := g.schedule(ids)
	p.source = list(g.tables, g.nodes, order, ids)
	p.steps, p.origin = make([]int32, len(order)+1), make([]int32, len(order)+1)
	for k, i := range order {
		p.steps[k+1], p.origin[k+1] = steps[i], g.notes[i].origin
		if n := &g.nodes[i]; n.kind == input {
			p.depends = append(p.depends, make([]bool, max(0, int(n.p)+1-len(p.depends)))...)
			p.depends[n.p] = true
		}
	}
	p.forward = sync.OnceValue(func() *code { return newAllocator(p.source.fused()).finish() })
	p.backward = sync.OnceValue(func() *gradientCode { return p.differentiate(defaultTapeLimits) })
	p.partial = sync.OnceValue(func() *partialCode { return newPartialCode(p.forward().listing) })
	return p
}

// Depends reports whether any output is computed from the given input.
func (p *Program) Depends(input int) bool { return input < len(p.depends) && p.depends[input] }

// Evaluator is the memory to run a program in, for one goroutine. Each method
// allocates on its first call only, and returns the outputs, one after another
// and row by row, in a buffer that the next call reuses.
type Evaluator struct {
	program           *Program
	outputs, seeds    []float64
	forward, backward []float64
	near              *nearState
}

// NewEvaluator returns an evaluator of p.
func (p *Program) NewEvaluator() *Evaluator {
	Claim(p.cells)
	return &Evaluator{program: p, outputs: make([]float64, p.cells)}
}

// Eval returns the outputs at x.
func (e *Evaluator) Eval(x []float64) []float64 {
	c := e.program.forward()
	if e.forward == nil {
		e.forward = c.newMemory()
	}
	c.setInputs(e.forward, x)
	run(e.forward, c.calls)
	c.read(e.outputs, e.forward, c.outputs)
	return e.outputs
}

// Gradient returns the outputs at x, and sets grad to the gradient of an
// objective that depends on them. The seed function is given the outputs and as
// many zeros, and sets those to the objective's derivatives by the outputs.
func (e *Evaluator) Gradient(x []float64, seed func(outputs, seeds []float64), grad []float64) []float64 {
	c := e.program.backward()
	if e.backward == nil {
		e.backward, e.seeds = c.newMemory(), make([]float64, len(e.outputs))
	}
	mem := e.backward
	c.setInputs(mem, x)
	run(mem, c.calls[:c.turn])
	c.read(e.outputs, mem, c.results)
	clear(e.seeds)
	seed(e.outputs, e.seeds)
	c.setSeeds(mem, e.seeds)
	run(mem, c.calls[c.turn:])
	clear(grad)
	for k, i := range c.slopes {
		grad[c.inputs[k]] = mem[c.at[i]]
	}
	return e.outputs
}

func run(mem []float64, calls []kernel.Call) {
	defer kernel.FlushSubnormals().Restore()
	kernel.Run(mem, calls)
}

// newMemory returns memory for c, with the constants in place.
func (c *code) newMemory() []float64 {
	Claim(int(c.size))
	mem := kernel.NewMemory(int(c.size + c.margin()))
	for i := range c.nodes {
		if n := &c.nodes[i]; n.kind == constant {
			c.constants[n.p].store(mem[c.at[i]:], n.shape)
		}
	}
	return mem
}

func (c *code) setInputs(mem, x []float64) {
	for _, i := range c.leaves {
		if n := &c.nodes[i]; n.kind == input {
			mem[c.at[i]] = x[n.p]
		}
	}
}

func (c *code) setSeeds(mem, seeds []float64) {
	for _, i := range c.leaves {
		if n := &c.nodes[i]; n.kind == seed {
			n.store(mem[c.at[i]:], seeds[n.p:])
		}
	}
}

// read copies the given nodes out of mem, one after another.
func (c *code) read(cells, mem []float64, nodes []id) {
	for _, i := range nodes {
		n := &c.nodes[i]
		if n.scalar() { // as thousands may be
			cells[0] = mem[c.at[i]]
		} else {
			n.load(cells, mem[c.at[i]:])
		}
		cells = cells[n.cells():]
	}
}
