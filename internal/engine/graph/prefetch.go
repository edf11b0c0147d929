package graph

import "shoal/internal/engine/kernel"

const (
	// coldAfter is how many nodes after its last use a buffer has probably left the cache.
	coldAfter = 1500
	// lookAhead is how many nodes before its use a buffer may be fetched.
	lookAhead = 250
)

// prefetch has each product, which is busy with arithmetic, fetch the next
// matrix that will be needed and is cold. Those are mostly the gradient's tape.
func (a *allocator) prefetch() {
	type need struct{ node, at int32 }
	var needs []need
	touched := make([]id, a.size/kernel.Lanes+1) // by the first vector of a matrix
	for i := id(1); int(i) < len(a.nodes); i++ {
		if a.first[i] == a.first[i+1] {
			continue
		}
		args := a.nodes[i].args
		for _, used := range [...]id{args[0], args[1], args[2], i} {
			if o := a.owner[used]; used != 0 && !a.nodes[o].vector() {
				if last := touched[a.at[o]/kernel.Lanes]; last == 0 || i-last > coldAfter {
					needs = append(needs, need{i, a.at[o]})
				}
				touched[a.at[o]/kernel.Lanes] = i
			}
		}
	}
	for i := id(1); int(i) < len(a.nodes); i++ {
		for len(needs) > 0 && needs[0].node <= i {
			needs = needs[1:]
		}
		if a.nodes[i].kind == product && len(needs) > 0 && needs[0].node <= i+lookAhead {
			a.calls[a.first[i]].Ahead, needs = needs[0].at, needs[1:]
		}
	}
}
