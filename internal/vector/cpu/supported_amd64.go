//go:build !purego

package cpu

import "golang.org/x/sys/cpu"

// Supported lists the levels that this build runs on this machine, best last.
//
// Package x/sys/cpu asks the system as well as the processor. It denies AVX-512
// on macOS before 12.2, where a signal corrupts the mask registers.
func Supported() []Level {
	switch x86 := &cpu.X86; {
	case !x86.HasAVX2 || !x86.HasPOPCNT:
		return []Level{Generic}
	case !x86.HasAVX512 || !x86.HasAVX512F || !x86.HasAVX512DQ || !x86.HasAVX512VL:
		return []Level{Generic, AVX2}
	default:
		return []Level{Generic, AVX2, AVX512}
	}
}
