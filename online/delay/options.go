package delay

import (
	"fmt"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// An Option changes a setting. A rule ignores those that it has no use for.
type Option func(*settings)

type settings struct {
	waitCost float64
	window   float64
	share    float64
	pace     float64
	penalty  float64 // +Inf: no request is dropped
	seed     uint64
	sided    bool
	history  *kernel.Points
}

// WithWaitCost sets what one request's wait of one unit of time costs, in units
// of distance. It must be positive. The default is 1.
func WithWaitCost(cost float64) Option {
	return func(s *settings) { s.waitCost = cost }
}

// WithWindow sets the time from one batch to the next. The rule "batch" needs it.
// Batches are held at its multiples, and include the arrivals of that instant.
// A stream that starts at time 0 has its first batch one window later.
func WithWindow(window float64) Option {
	return func(s *settings) { s.window = window }
}

// WithShare sets the share of two requests' distance that their waits must cost
// before "eager" pairs them; "reserve" waits no longer. It must be positive. The
// default is one third.
func WithShare(share float64) Option {
	return func(s *settings) { s.share = share }
}

// WithPace runs every timer of "timers" that many times as fast, which trades
// waiting for distance. It must be positive. The default, 1, is the paper's.
func WithPace(pace float64) Option {
	return func(s *settings) { s.pace = pace }
}

// WithPenalty lets a request be dropped, at this cost plus its wait. It cannot
// go with sides. The default, +Inf, drops none.
func WithPenalty(penalty float64) Option {
	return func(s *settings) { s.penalty = penalty }
}

// WithSeed sets the seed of the random tree of "timers". The default is 1.
func WithSeed(seed uint64) Option {
	return func(s *settings) { s.seed = seed }
}

// WithSides tells [New] that every request is [Left] or [Right], and pairs only
// with one of the other side. A [Stream] says so itself.
func WithSides() Option {
	return func(s *settings) { s.sided = true }
}

// WithHistory gives [Run] the places that are known in advance, as [New] has
// them. Without it, or if it is nil, they are the stream's own places.
func WithHistory(places *kernel.Points) Option {
	return func(s *settings) { s.history = places }
}

func newSettings(opts []Option) settings {
	s := settings{waitCost: 1, share: 1.0 / 3, pace: 1, penalty: math.Inf(1), seed: 1}
	for _, opt := range opts {
		if opt != nil {
			opt(&s)
		}
	}
	return s
}

func (s settings) check() error {
	switch {
	case !isPositive(s.waitCost):
		return fmt.Errorf("%w: the wait cost is %v, and must be positive and finite", kernel.ErrInvalid, s.waitCost)
	case !(s.penalty >= 0):
		return fmt.Errorf("%w: the penalty is %v, and must be at least 0", kernel.ErrInvalid, s.penalty)
	case s.drops() && s.sided:
		return fmt.Errorf("%w: a penalty cannot go with sides", kernel.ErrInvalid)
	}
	return nil
}

func (s settings) drops() bool { return isFinite(s.penalty) }

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func isPositive(x float64) bool { return x > 0 && isFinite(x) }
