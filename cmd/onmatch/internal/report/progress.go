package report

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// redrawEvery is also how long work may take before any progress appears.
const redrawEvery = 300 * time.Millisecond

// Progress shows how far long work has come, and how much time is left. Until
// the first Set it shows the time that has passed.
type Progress struct {
	console     *Console
	done, total atomic.Int64
	stop        chan struct{}
	drawing     sync.WaitGroup
}

// A Gauge says what is being done, and what share of the whole time has passed.
// It is called from another goroutine.
type Gauge func() (label string, share float64)

// StartProgress shows work that is counted with Set, until Stop is called.
func StartProgress(c *Console, label string) *Progress {
	p := &Progress{console: c}
	return p.start(func() (string, float64) {
		done, total := p.done.Load(), p.total.Load()
		if total <= 0 {
			return label, 0
		}
		return fmt.Sprintf("%s, %d of %d", label, done, total), float64(done) / float64(total)
	})
}

// WatchProgress shows work whose steps take unequal times, until Stop is called.
func WatchProgress(c *Console, gauge Gauge) *Progress {
	return (&Progress{console: c}).start(gauge)
}

func (p *Progress) start(gauge Gauge) *Progress {
	p.stop = make(chan struct{})
	if !p.console.watched || p.console.Quiet {
		return p
	}
	started := time.Now()
	p.drawing.Go(func() {
		ticker := time.NewTicker(redrawEvery)
		defer ticker.Stop()
		for {
			select {
			case <-p.stop:
				return
			case now := <-ticker.C:
				label, share := gauge()
				p.console.show(now, status{label, min(share, 1), now.Sub(started)})
			}
		}
	})
	return p
}

// Set is cheap enough to call for every request.
func (p *Progress) Set(done, total int) {
	p.total.Store(int64(total))
	p.done.Store(int64(done))
}

// Stop erases the progress.
func (p *Progress) Stop() {
	close(p.stop)
	p.drawing.Wait()
	p.console.mu.Lock()
	defer p.console.mu.Unlock()
	p.console.erase()
}

// A status is progress at one moment.
type status struct {
	label   string
	share   float64 // 0 if it is unknown
	elapsed time.Duration
}

func (s status) figures() string {
	if s.share > 0 {
		return fmt.Sprintf("%d%%, about %s left", int(100*s.share), Roughly(s.elapsed.Seconds()*(1-s.share)/s.share))
	}
	return Roughly(s.elapsed.Seconds()) + " so far"
}

// Roughly words a time no more exactly than an estimate deserves.
func Roughly(seconds float64) string {
	const minute, hour, day = 60, 60 * 60, 24 * 60 * 60
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", max(seconds, 1))
	case seconds < 100*minute:
		return fmt.Sprintf("%.0f min", seconds/minute)
	case seconds < 2*day:
		return fmt.Sprintf("%.0f h", seconds/hour)
	}
	return fmt.Sprintf("%.0f days", seconds/day)
}
