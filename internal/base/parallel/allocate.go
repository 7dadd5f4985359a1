package parallel

import (
	"context"
	"time"
)

// Allocate returns the result of alloc, which takes so many bytes from the heap and must not panic.
//
// The runtime clears a large allocation in one go, which can outlast the time in which a cancelled
// call must return. So that happens on another goroutine, which is left to finish alone if ctx is done.
func Allocate[T any](ctx context.Context, bytes int64, alloc func() T) (result T, err error) {
	const large, lookEvery = 16 << 20, 5 * time.Millisecond
	if bytes < large {
		return alloc(), nil
	}
	made, look := make(chan T, 1), time.NewTicker(lookEvery)
	defer look.Stop()
	go func() { made <- alloc() }()
	for ctx.Err() == nil {
		select {
		case result = <-made:
			return result, nil
		case <-look.C:
		}
	}
	return result, ctx.Err()
}
