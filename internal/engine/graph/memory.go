package graph

import (
	"unsafe"

	"shoal/internal/base/diag"
	"shoal/internal/base/memory"
)

const smallerModel = "use fewer length groups, ages, areas, years or steps, or a smaller greatest jump in growth"

// tooLarge is for a program whose offsets would not fit in 32 bits.
var tooLarge = diag.Errorf(diag.Pos{}, "the model takes over 16 GB of memory, which is the most that Shoal can use for one").Mendf(smallerModel)

// Claim comes before an array of so many numbers is made for a model; see [memory.Claim].
func Claim(numbers int) { claim(memory.Number.Times(numbers)) }

func claim(size memory.Bytes) {
	memory.Claim(memory.Need{Size: size, Work: "the model", Mend: smallerModel})
}

// claimFor claims a slice of n items.
func claimFor[T any](n int) {
	var item T
	claim(memory.Bytes(unsafe.Sizeof(item)).Times(n))
}

// push is append, for a list that grows with the model.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = grown(list)
	}
	return append(list, item)
}

// grown returns a full list with more room. It doubles for as long as memory matters less than copying.
func grown[T any](list []T) []T {
	const mostDoubled = 1 << 20
	room := len(list) + max(8, min(len(list), mostDoubled), len(list)/4)
	claimFor[T](room)
	return append(make([]T, 0, room), list...)
}

// ClaimGradient claims what one evaluator needs for gradients, so that a fit without room for that never starts.
func (p *Program) ClaimGradient() { Claim(int(p.backward().size)) }
