// Package twintest holds vector routines against their portable twins.
package twintest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/vector/cpu"
)

// A Trial is one call of a routine at one length.
type Trial struct {
	N    int
	Rand *rand.Rand

	tb       testing.TB
	atEnd    bool
	releases []func()
}

// Run calls routine on every length from 0 to 130, with its slices against the
// guard page before them and then against the one after. Every level must
// return what the portable one does, bit for bit.
func Run(t *testing.T, routine func(*Trial) any) {
	t.Helper()
	defer cpu.Choose(cpu.Current().String())
	for n := range 131 {
		for _, atEnd := range []bool{false, true} {
			var portable string
			for _, level := range levels() {
				cpu.Choose(level.String())
				trial := &Trial{N: n, Rand: rand.New(rand.NewPCG(uint64(n), 1)), tb: t, atEnd: atEnd}
				got := fmt.Sprintf("%x", routine(trial)) // Hexadecimal shows every bit of a float.
				if level == cpu.Generic {
					portable = got
				}
				require.Equal(t, portable, got, "level %v, length %d", level, n)
				for _, release := range trial.releases {
					release()
				}
			}
		}
	}
}

// levels lists those to compare. The emulated check has time only for the one that it is about.
func levels() []cpu.Level {
	only := os.Getenv("ONMATCH_REQUIRE_SIMD")
	return slices.DeleteFunc(cpu.Supported(), func(l cpu.Level) bool { return only != "" && l != cpu.Generic && l.String() != only })
}

// Slice returns n values made by next, beside a page that faults when touched.
func Slice[T any](trial *Trial, n int, next func() T) []T {
	size := n * int(unsafe.Sizeof(*new(T)))
	room := trial.betweenGuards(size + 1)
	if trial.atEnd && n > 0 {
		room = room[len(room)-size:]
	}
	values := unsafe.Slice((*T)(unsafe.Pointer(&room[0])), n)
	for i := range values {
		values[i] = next()
	}
	return values
}
