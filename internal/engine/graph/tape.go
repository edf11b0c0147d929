package graph

import "shoal/internal/engine/kernel"

// The tape is the values that the backward pass reads from the forward pass.
// What is recomputed instead need not be stored.

// tapeLimits are sizes of the tape, in numbers.
type tapeLimits struct {
	cache  int // beyond this, cheap arithmetic is quicker to repeat than to fetch
	memory int // beyond this, each step is repeated from its checkpoint
}

var defaultTapeLimits = tapeLimits{cache: 2 << 20 / 8, memory: 256 << 20 / 8}

// longestRedo bounds a chain of cheap operations from the tape to a recomputed value.
const longestRedo = 8

// taped marks the forward nodes that the backward pass reads, given the nodes of both passes and the order of the live ones.
func (p *Program) taped(nodes []node, order []id) []bool {
	read := make([]bool, len(p.source.nodes))
	for _, i := range order {
		for _, a := range nodes[i].args {
			if int(i) >= len(read) && int(a) < len(read) && !nodes[a].leaf() {
				read[a] = true
			}
		}
	}
	return read
}

// recomputed chooses the nodes to compute again in the backward pass, or returns nil for none.
func (p *Program) recomputed(read []bool, limits tapeLimits) []bool {
	redo := make([]bool, len(read))
	if p.tapeSize(read, redo) <= limits.cache {
		return nil
	}
	if redo = p.cheapToRedo(read); p.tapeSize(read, redo) <= limits.memory {
		return redo
	}
	return p.betweenCheckpoints()
}

func (p *Program) tapeSize(read, redo []bool) int {
	total := 0
	for i := range read {
		if read[i] && !redo[i] {
			total += int(p.source.nodes[i].size())
		}
	}
	return total
}

// cheapToRedo marks the matrices that follow by a few cheap operations from
// vectors and from matrices that are on the tape anyway.
func (p *Program) cheapToRedo(read []bool) []bool {
	nodes := p.source.nodes
	redo := make([]bool, len(nodes))
	distance := make([]int32, len(nodes)) // from the tape
	for i := 1; i < len(nodes); i++ {
		n := &nodes[i]
		if n.leaf() || n.vector() {
			continue
		}
		d := int32(longestRedo + 1)
		if n.kind == window || n.kind == cellwise && n.form == kernel.Each && n.op.Cheap() {
			d = max(distance[n.args[0]], distance[n.args[1]], distance[n.args[2]]) + 1
		}
		if redo[i] = d <= longestRedo; redo[i] || !read[i] {
			distance[i] = d
		}
	}
	return redo
}

// betweenCheckpoints marks the arrays that no later step reads.
func (p *Program) betweenCheckpoints() []bool {
	nodes := p.source.nodes
	redo := make([]bool, len(nodes))
	for i := range nodes {
		redo[i] = !nodes[i].leaf() && !nodes[i].scalar()
		for _, a := range nodes[i].args {
			redo[a] = redo[a] && p.steps[a] == p.steps[i]
		}
	}
	return redo
}

// recompute has the backward pass compute some forward nodes again, each just before it first reads it.
// Those that are not in order are dropped.
func (l *listing) recompute(order []id, redo []bool) {
	forward, room := id(len(redo)), len(order)+len(redo)/2
	claimFor[node](room)
	nodes := append(make([]node, 0, room), l.nodes[:forward]...)
	copies := make([]id, len(l.nodes)) // what the backward pass reads in the place of each node
	var read func(i id) id
	read = func(i id) id {
		if i < forward && !redo[i] {
			return i
		}
		if copies[i] == 0 {
			n := l.nodes[i]
			n.args = [3]id{read(n.args[0]), read(n.args[1]), read(n.args[2])}
			copies[i], nodes = id(len(nodes)), push(nodes, n)
		}
		return copies[i]
	}
	for _, i := range order {
		if i >= forward {
			read(i)
		}
	}
	for k, o := range l.outputs {
		if o >= forward {
			l.outputs[k] = copies[o]
		}
	}
	l.nodes = nodes
}
