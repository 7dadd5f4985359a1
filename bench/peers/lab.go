package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/onmatch/onmatch/asm"
)

// A lab is what a section measures with. Everything runs on one thread unless
// it is inside [withThreads].
type lab struct {
	options
	ctx    context.Context
	python *python // nil under -no-peers
	tables []*table

	clock func() time.Duration
	// haste divides the budget, in a section with many cases.
	haste float64
}

func newLab(ctx context.Context, opts options) *lab {
	return &lab{options: opts, ctx: ctx, clock: wallTime, haste: 1}
}

var started = time.Now()

func wallTime() time.Duration { return time.Since(started) }

// pick chooses between the size that is published and the one for -quick.
func pick[T any](l *lab, full, quick T) T {
	if l.quick {
		return quick
	}
	return full
}

// budget is the time in seconds for which a measurement is repeated.
func (l *lab) budget() float64 { return pick(l, 0.2, 0) / l.haste }

// enough reports whether the budget is spent. One slow run is easily disturbed,
// so a measurement may overspend to make three. The peers are timed by the same rule.
func (l *lab) enough(runs int, spent float64) bool {
	const leastRuns, overspend = 3, 5
	return spent > l.budget() && (runs >= leastRuns || spent > overspend*l.budget())
}

// time returns the seconds of the fastest of enough runs of work.
func (l *lab) time(work func() error) (float64, error) {
	runtime.GC()
	best := math.Inf(1)
	for runs, spent := 0, 0.0; !l.enough(runs, spent); runs++ {
		start := l.clock()
		if err := work(); err != nil {
			return 0, err
		}
		seconds := (l.clock() - start).Seconds()
		best = min(best, seconds)
		spent += seconds
	}
	return best, nil
}

func timeOnce(work func() error) (float64, error) {
	start := time.Now()
	err := work()
	return time.Since(start).Seconds(), err
}

// A result is the outcome of one side of a comparison.
type result struct {
	Seconds float64
	// Value is what both sides must agree on, usually the optimum.
	Value float64
}

// solve is [lab.time] for work that has a value.
func (l *lab) solve(work func() (float64, error)) (r result, err error) {
	r.Seconds, err = l.time(func() (err error) {
		r.Value, err = work()
		return err
	})
	return r, err
}

// solveWithin is [lab.solve] with a limit on each run. Past that it fails with
// the context's error, and returns the time spent.
func (l *lab) solveWithin(limit time.Duration, work func(context.Context) (float64, error)) (result, error) {
	start := l.clock()
	r, err := l.solve(func() (float64, error) {
		ctx, cancel := context.WithTimeout(l.ctx, limit)
		defer cancel()
		return work(ctx)
	})
	if err != nil {
		r.Seconds = min(l.clock()-start, limit).Seconds()
	}
	return r, err
}

// peer calls a function of peers.py. Under -no-peers the result is NaN, which
// tables show as a dash.
func (l *lab) peer(function string, arguments args) (result, error) {
	if l.python == nil {
		return result{math.NaN(), math.NaN()}, nil
	}
	var r result
	err := l.python.call(function, arguments, l.budget(), &r)
	return r, err
}

// rival returns the seconds that a function of peers.py takes, and fails
// unless it finds the given optimum.
func (l *lab) rival(function string, arguments args, optimum float64) (float64, error) {
	r, err := l.peer(function, arguments)
	if err != nil || l.python == nil {
		return r.Seconds, err
	}
	return r.Seconds, agree(function, r.Value, optimum)
}

// agreement is the relative difference that rounding may leave between two optima.
const agreement = 1e-9

// agree fails unless two optima are equal to within rounding.
func agree(who string, got, want float64) error {
	if math.Abs(got-want) <= agreement*math.Abs(want) {
		return nil
	}
	return fmt.Errorf("the optima differ: %s finds %v, against %v", who, got, want)
}

// withThreads runs work with that many threads; runtime.NumCPU() gives all.
func withThreads(threads int, work func() error) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	return work()
}

// atEachLevel solves at every vector level of the machine, in the order of
// asm.Levels. The value must be the same at each, to the bit.
func (l *lab) atEachLevel(work func() (float64, error)) (seconds []float64, value float64, err error) {
	defer asm.SetLevel(asm.Level())
	for i, level := range asm.Levels() {
		asm.SetLevel(level)
		r, err := l.solve(work)
		if err != nil {
			return nil, 0, fmt.Errorf("at level %s: %w", level, err)
		}
		if i > 0 && r.Value != value {
			return nil, 0, fmt.Errorf("level %s gives %v, but %s gives %v", level, r.Value, asm.Levels()[0], value)
		}
		seconds, value = append(seconds, r.Seconds), r.Value
	}
	return seconds, value, nil
}

func geometricMean(values []float64) float64 {
	logs := 0.0
	for _, v := range values {
		logs += math.Log(v)
	}
	return math.Exp(logs / float64(len(values)))
}
