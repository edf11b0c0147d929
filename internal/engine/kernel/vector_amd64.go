package kernel

import "golang.org/x/sys/cpu"

// vectorSets returns the sets that this processor can run, the best last.
func vectorSets() []*set {
	var found []*set
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		found = append(found, avx2Set())
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		found = append(found, avx512Set())
	}
	return found
}

// flushBits are MXCSR's "flush to zero" and "denormals are zero".
const flushBits = 1<<15 | 1<<6
