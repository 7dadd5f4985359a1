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
//
// No call of work outlives Ranges. If one panics or calls [runtime.Goexit], the
// caller's goroutine does the same, with the same value, once the others have ended.
func Ranges(ctx context.Context, n, size, threads int, work func(first, end int)) error {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var (
		team  team
		taken atomic.Int64
	)
	worker := func() {
		for ctx.Err() == nil && !team.stopped.Load() {
			first := (taken.Add(1) - 1) * int64(size)
			if first >= int64(n) {
				return
			}
			work(int(first), int(first)+min(size, n-int(first)))
		}
	}
	team.run(min(threads, n/size)-1, worker)
	return ctx.Err()
}

// A team is the caller's goroutine and some others, which all run one function.
type team struct {
	others  sync.WaitGroup
	stopped atomic.Bool

	first  sync.Once
	repeat func() // ends the caller's goroutine as the first of the others to fail did
}

func (t *team) run(others int, worker func()) {
	for range others {
		t.others.Go(func() { t.guard(worker) })
	}
	defer t.join() // The caller's own share may panic too.
	worker()
	t.others.Wait()
	if t.repeat != nil {
		t.repeat()
	}
}

func (t *team) join() {
	t.stopped.Store(true)
	t.others.Wait()
}

func (t *team) guard(worker func()) {
	returned := false
	defer func() {
		if returned {
			return
		}
		repeat := runtime.Goexit
		if value := recover(); value != nil {
			repeat = func() { panic(value) }
		}
		t.first.Do(func() { t.repeat = repeat })
		t.stopped.Store(true)
	}()
	worker()
	returned = true
}
