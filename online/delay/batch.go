package delay

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/onmatch/onmatch/kernel"
)

// tickTolerance lets an arrival at 0.9 join the third batch of window 0.3,
// although in floats 3 × 0.3 is a little less.
const tickTolerance = 0x1p-51

// batch solves for everyone who waits, at each multiple of the window. A batch
// leaves no possible pair unmade, so only those after an arrival are held.
type batch struct {
	*lobby
	queue []*waiter // oldest first
	tick  float64   // which multiple of the window the next batch is
	at    float64   // its time, or +Inf if none is planned
}

func newBatch(_ context.Context, l *lobby) (rule, error) {
	if !isPositive(l.window) {
		return nil, fmt.Errorf("%w: batch needs a window that is positive and finite, not %v", kernel.ErrInvalid, l.window)
	}
	return &batch{lobby: l, at: math.Inf(1)}, nil
}

func (b *batch) arrive(ctx context.Context, w *waiter) error {
	tick := b.tickOf(w.Time)
	at := max(w.Time, float64(tick*b.window))
	if !isFinite(at) {
		return fmt.Errorf("%w: the time %v is too many windows of %v from 0", kernel.ErrLimit, w.Time, b.window)
	}
	if tick != b.tick {
		if err := b.advance(ctx, w.Time); err != nil {
			return err
		}
	}
	b.admit(w)
	b.queue = append(b.queue, w)
	b.tick, b.at = tick, at
	return nil
}

// tickOf returns the multiple of the window at which an arrival is served.
func (b *batch) tickOf(time float64) float64 {
	if time == 0 && (b.arrivals == 0 || b.tick == 1) {
		return 1 // A stream that starts at 0 opens its first window then.
	}
	windows := time / b.window
	if below := math.Floor(windows); windows-below <= tickTolerance*math.Abs(windows) {
		return below
	}
	return math.Ceil(windows)
}

func (b *batch) remove(w *waiter) {
	at := slices.Index(b.queue, w)
	b.queue = slices.Delete(b.queue, at, at+1)
}

func (b *batch) next() float64 { return b.at }

func (b *batch) advance(ctx context.Context, now float64) error {
	if b.at > now {
		return nil
	}
	if b.canAct() {
		mate, err := b.bestMates(ctx, b.queue, 0)
		if err != nil {
			return err
		}
		b.now = b.at
		for i := range b.queue {
			b.settle(b.queue, mate, i)
		}
		b.queue = slices.DeleteFunc(b.queue, func(w *waiter) bool { return b.waiting[w.id] == nil })
	}
	b.at = math.Inf(1)
	return nil
}
