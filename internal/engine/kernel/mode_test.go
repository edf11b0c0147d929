//go:build amd64 || arm64

package kernel

import (
	"math"
	"testing"
)

func TestSubnormalsAreZeroUntilRestored(t *testing.T) {
	const subnormal = 1e-310
	for _, s := range sets {
		c, mem := operands(1, 1, func() float64 { return subnormal })
		c.Form, c.Op = Each, Add
		mode := FlushSubnormals()
		s.run(mem, []Call{c})
		mode.Restore()
		if mem[0] != 0 {
			t.Errorf("%s: the sum of two subnormals is %g", s.name, mem[0])
		}
		s.run(mem, []Call{c})
		if math.Float64bits(mem[0]) != 2*math.Float64bits(subnormal) {
			t.Errorf("%s: after Restore the sum is %g", s.name, mem[0])
		}
	}
}
