package graph

import (
	"slices"

	"shoal/internal/engine/kernel"
)

// route is a fixed rearrangement of cells, where those that meet are added.
type route = *kernel.Table

// routeKey identifies a route, so that each is worked out once.
type routeKey struct {
	purpose purpose
	from    shape
	detail  int32 // a pattern or another route
}

type purpose int32

const (
	transposing purpose = iota
	packingBands
	packingLayers
	spreadingBands
	spreadingPanels
	transposingPanels
	reversing
	reshaping
)

// gather rearranges v into shape s. If the route is new, moves lists it as offsets in memory.
func (v Value) gather(key routeKey, s shape, moves func(move func(to, from int32))) Value {
	g := v.g
	if v.IsZero() {
		return g.filled(s, 0)
	}
	i, ok := g.routeIDs[key]
	if !ok {
		r := &kernel.Table{First: slices.Repeat([]int32{-1}, int(s.size()))}
		moves(func(to, from int32) {
			if r.First[to] < 0 {
				r.First[to] = from
			} else {
				r.Rest = append(r.Rest, kernel.Move{To: to, From: from})
			}
		})
		i = int32(len(g.routes))
		g.routes = append(g.routes, r)
		g.routeIDs[key] = i
	}
	return g.intern(node{kind: gather, shape: s, args: [3]id{v.id}, p: i})
}

// scatter sends v back along route i into shape s. It is the adjoint of gather.
func (v Value) scatter(i int32, s shape) Value {
	r := v.g.routes[i]
	return v.gather(routeKey{reversing, v.shape(), i}, s, func(move func(to, from int32)) {
		for to, from := range r.First {
			if from >= 0 {
				move(from, int32(to))
			}
		}
		for _, m := range r.Rest {
			move(m.From, m.To)
		}
	})
}
