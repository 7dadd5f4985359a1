// Package parallel spreads independent work over goroutines.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Ranges calls work for consecutive ranges of size items that cover 0 to n, on
// up to threads goroutines, or on all cores if threads is not positive. It
// starts no further range once ctx is done.
func Ranges(ctx context.Context, n, size, threads int, work func(first, end int)) error {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var taken atomic.Int64
	worker := func() {
		for ctx.Err() == nil {
			first := int(taken.Add(1)-1) * size
			if first >= n {
				return
			}
			work(first, min(first+size, n))
		}
	}
	var others sync.WaitGroup
	for range min(threads, n/size) - 1 {
		others.Go(worker)
	}
	worker()
	others.Wait()
	return ctx.Err()
}
