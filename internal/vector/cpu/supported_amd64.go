//go:build !purego

package cpu

import "github.com/klauspost/cpuid/v2"

// Supported lists the levels that this build runs on this machine, best last.
func Supported() []Level {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX2, cpuid.POPCNT):
		return []Level{Generic}
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL):
		return []Level{Generic, AVX2}
	default:
		return []Level{Generic, AVX2, AVX512}
	}
}
