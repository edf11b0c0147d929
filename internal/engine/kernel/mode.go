//go:build amd64 || arm64

package kernel

import "runtime"

// Mode is the floating-point mode of a thread.
type Mode uint32

func readMode() Mode
func writeMode(m Mode)

// FlushSubnormals makes this goroutine treat numbers below 2.3e-308 as zero,
// until Restore is called on the result. Many processors are a hundred times
// slower on them, and the tails of length distributions are full of them.
// The vector logarithm can't read them either.
func FlushSubnormals() Mode {
	runtime.LockOSThread()
	old := readMode()
	writeMode(old | flushBits)
	return old
}

// Restore undoes FlushSubnormals.
func (m Mode) Restore() {
	writeMode(m)
	runtime.UnlockOSThread()
}
