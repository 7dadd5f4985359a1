package buffers_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/buffers"
)

func TestLargeSlicesGrowUnlessCancelled(t *testing.T) {
	const n = 300_000
	ctx, cancel := context.WithCancel(t.Context())
	var grown []int
	for k := range n {
		grown = buffers.Append(ctx, grown, k)
	}
	require.Equal(t, buffers.Indices[int](nil, n), grown)
	require.Len(t, buffers.Touch[int](ctx, nil, n), n)

	cancel()
	require.Equal(t, grown, buffers.Append(ctx, grown[:n:n], 1))
	require.Empty(t, buffers.Touch[int](ctx, nil, n))
}
