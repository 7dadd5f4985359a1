package parallel_test

import (
	"bytes"
	"context"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/parallel"
)

func TestRangesCoverEveryItemOnce(t *testing.T) {
	for _, n := range []int{0, 1, 6, 7, 8, 100} {
		for threads := range 5 {
			visits := make([]int, n)
			require.NoError(t, parallel.Ranges(t.Context(), n, 7, threads, func(first, end int) {
				for k := first; k < end; k++ {
					visits[k]++
				}
			}))
			assert.Equal(t, slices.Repeat([]int{1}, n), visits)
		}
	}
}

func TestNoRangeStartsAfterCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	assert.ErrorIs(t, parallel.Ranges(ctx, 9, 1, 1, func(int, int) { calls++; cancel() }), context.Canceled)
	assert.Equal(t, 1, calls)
}

// failOn runs one range on the caller's goroutine and one on another, and calls
// fail in one of them. running counts the ranges that have not ended.
func failOn(callers bool, running *atomic.Int32, fail func()) {
	var both sync.WaitGroup
	both.Add(2)
	failing := make(chan struct{})
	_ = parallel.Ranges(context.Background(), 2, 1, 2, func(int, int) {
		running.Add(1)
		defer running.Add(-1)
		both.Done()
		both.Wait()
		if bytes.Contains(debug.Stack(), []byte("parallel.Ranges(")) == callers {
			close(failing)
			fail()
		}
		<-failing
		for range 100 {
			runtime.Gosched()
		}
	})
}

func TestAPanicReachesTheCallerAfterAllWorkHasEnded(t *testing.T) {
	for _, callers := range []bool{false, true} {
		var running atomic.Int32
		assert.PanicsWithValue(t, "broken", func() { failOn(callers, &running, func() { panic("broken") }) })
		assert.Zero(t, running.Load())
	}
}

func TestGoexitReachesTheCaller(t *testing.T) {
	var caller sync.WaitGroup
	returned := false
	caller.Go(func() {
		failOn(false, new(atomic.Int32), runtime.Goexit)
		returned = true
	})
	caller.Wait()
	assert.False(t, returned, "work that was never done passed for done")
}
