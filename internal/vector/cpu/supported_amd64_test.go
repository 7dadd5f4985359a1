//go:build !purego

package cpu

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sys/cpu"
)

// The system's verdict is played here, since no test machine runs an old macOS.
func TestALevelThatTheSystemDeniesIsNotUsed(t *testing.T) {
	x86, found := &cpu.X86, cpu.X86
	defer func() { *x86 = found }()
	x86.HasAVX2, x86.HasPOPCNT = true, true
	x86.HasAVX512, x86.HasAVX512F, x86.HasAVX512DQ, x86.HasAVX512VL = true, true, true, true
	assert.Equal(t, []Level{Generic, AVX2, AVX512}, Supported())
	x86.HasAVX512 = false
	assert.Equal(t, []Level{Generic, AVX2}, Supported())
	x86.HasAVX2 = false
	assert.Equal(t, []Level{Generic}, Supported())
}
