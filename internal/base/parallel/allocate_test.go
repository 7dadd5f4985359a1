package parallel_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/parallel"
)

func TestACancelledCallDoesNotWaitForItsAllocation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	got, err := parallel.Allocate(ctx, 1<<30, func() int { return 7 })
	require.NoError(t, err)
	require.Equal(t, 7, got)

	_, err = parallel.Allocate(ctx, 1<<30, func() int {
		cancel()
		<-t.Context().Done()
		return 7
	})
	require.ErrorIs(t, err, context.Canceled)
}
