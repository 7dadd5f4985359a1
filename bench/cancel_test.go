package bench_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var cancelAfter = flag.Duration("cancel-after", 500*time.Millisecond, "how long BenchmarkCancel lets each job run")

// promisedLatency is how soon a call returns once its context is cancelled.
const promisedLatency = 50 * time.Millisecond

// A watch is a context that times the stretches in which nobody looks at it.
// The longest is the wait after the least lucky moment to cancel, which a
// cancellation at one chosen moment would nearly always miss.
type watch struct {
	context.Context

	mu      sync.Mutex
	last    time.Time
	longest time.Duration
	// The program counters of the last look, and of those around the longest stretch.
	lastAt, from, to uintptr
}

func (w *watch) Err() error {
	w.look()
	return w.Context.Err()
}

func (w *watch) look() {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := time.Now()
	var at [1]uintptr
	runtime.Callers(3, at[:])
	if stretch := now.Sub(w.last); stretch > w.longest {
		w.longest, w.from, w.to = stretch, w.lastAt, at[0]
	}
	w.last, w.lastAt = now, at[0]
}

func lineOf(counter uintptr) string {
	frame, _ := runtime.CallersFrames([]uintptr{counter}).Next()
	return fmt.Sprintf("%s/%s:%d", path.Base(path.Dir(frame.File)), path.Base(frame.File), frame.Line)
}

// timeCancelling runs a job until it ends or its time is up. It reports the
// longest stretch without a look at the context, and the time from the deadline to the return.
func timeCancelling(b *testing.B, job func(context.Context) error) {
	after := *cancelAfter
	if testing.Short() {
		after = time.Millisecond
	}
	var w watch
	var late time.Duration
	for b.Loop() {
		runtime.GC()
		ctx, cancel := context.WithTimeout(b.Context(), after)
		w.Context, w.last = ctx, time.Now()
		deadline := w.last.Add(after)
		err := job(&w)
		late = max(late, time.Since(deadline))
		w.look()
		cancel()
		if errors.Is(err, errors.ErrUnsupported) {
			b.Skip(err)
		}
		if !errors.Is(err, context.DeadlineExceeded) {
			require.NoError(b, err)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*w.longest.Seconds(), "worst-ms")
	b.ReportMetric(1000*late.Seconds(), "return-ms")
	if max(w.longest, late) > promisedLatency {
		b.Logf("over %v; the longest stretch was from %s to %s", promisedLatency, lineOf(w.from), lineOf(w.to))
	}
}
