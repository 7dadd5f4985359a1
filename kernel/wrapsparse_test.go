package kernel_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

func TestWrapSparseSharesOrderedEntries(t *testing.T) {
	a, b, c := kernel.Entry{Column: 1, Cost: 5}, kernel.Entry{Row: 2, Cost: 6}, kernel.Entry{Row: 2, Column: 1, Cost: 7}
	entries := []kernel.Entry{a, b, c}
	costs, err := kernel.WrapSparse(3, 2, entries)
	require.NoError(t, err)
	require.Empty(t, costs.Allowed(1))
	require.Same(t, &entries[1], &costs.Allowed(2)[0])
	require.Equal(t, 7.0, costs.At(2, 1))
	for _, bad := range [][]kernel.Entry{{b, a}, {c, b}, {a, a}, {{Row: 3}}} {
		_, err := kernel.WrapSparse(3, 2, bad)
		require.ErrorIs(t, err, kernel.ErrInvalid)
	}
}
