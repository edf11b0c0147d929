//go:build !amd64 && !arm64

package kernel

func vectorSets() []*set { return nil }

// Mode is the floating-point mode of a thread.
type Mode uint32

// FlushSubnormals does nothing on these processors.
func FlushSubnormals() Mode { return 0 }

// Restore undoes FlushSubnormals.
func (Mode) Restore() {}
