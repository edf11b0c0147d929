package kernel

// vectorSets returns NEON, which every arm64 processor has.
func vectorSets() []*set { return []*set{neonSet()} }

// flushBits is FPCR's "flush to zero", which holds for operands and for results.
const flushBits = 1 << 24
