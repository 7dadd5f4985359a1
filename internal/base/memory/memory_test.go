package memory

import (
	"math"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestFits(t *testing.T) {
	for _, bytes := range []int64{0, small, 2 * small, Floats(0, math.MaxInt)} {
		require.True(t, Fits(bytes), bytes)
	}
	for _, bytes := range []int64{-1, 1 << 50, math.MaxInt64, Floats(math.MaxInt, math.MaxInt), Floats(-1, 1)} {
		require.False(t, Fits(bytes), bytes)
	}
	require.EqualValues(t, 48, Floats(2, 3))
}

func TestBlocksAreAlignedZeros(t *testing.T) {
	for _, n := range []int{1, 100, hugePage/4 - 1, hugePage / 4, hugePage + 3} {
		block, ok := Map(n)
		require.True(t, ok)
		require.Len(t, block.Values, n)
		require.Zero(t, uintptr(unsafe.Pointer(&block.Values[0]))%64)
		require.Zero(t, block.Values[0]+block.Values[n-1])
		block.Values[0], block.Values[n-1] = 1, 1
		block.Release()
		block.Release()
		require.Nil(t, block.Values)
	}
	for _, n := range []int{-1, math.MaxInt} {
		_, ok := Map(n)
		require.False(t, ok)
	}
}
