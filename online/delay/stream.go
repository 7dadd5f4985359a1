package delay

import (
	"context"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// A Stream is a record of requests, in their order of arrival.
type Stream struct {
	Places *kernel.Points
	Times  []float64
	Sides  []Side // nil if there are none
}

// An Outcome says what became of every request of a [Stream].
type Outcome struct {
	// Pairs and Drops are in order of time.
	Pairs, Drops []Pair
	// Unmatched lists the requests for which no partner was left. They cost nothing.
	Unmatched []int
	// Connection and Delay are the sums over Pairs and Drops, so penalties count
	// as connection.
	Connection, Delay float64
}

// Cost returns the total of the connection and delay costs.
func (o *Outcome) Cost() float64 { return o.Connection + o.Delay }

// Run submits a stream to a new [Matcher], and lets time run out. A request that
// is refused ends the run with a [*RequestError].
//
// Unless [WithHistory] is given, "timers" knows the set of the stream's places
// from the start, as the paper's model has it. Nothing else is seen early.
func Run(ctx context.Context, name string, stream *Stream, opts ...Option) (*Outcome, error) {
	s, err := stream.settings(opts)
	if err != nil {
		return nil, err
	}
	places := stream.Places
	if s.history != nil {
		if _, err := kernel.Between(places, s.history); err != nil {
			return nil, fmt.Errorf("the history does not go with the requests: %w", err)
		}
		places = s.history
	}
	m, err := newMatcher(ctx, name, places, s)
	if err != nil {
		return nil, err
	}
	for i := range stream.Times {
		if _, err := m.Submit(ctx, stream.request(i)); err != nil {
			if ctx.Err() != nil {
				return nil, err
			}
			return nil, &RequestError{i, err}
		}
	}
	pairs, err := m.Advance(ctx, math.Inf(1))
	if err != nil {
		return nil, err
	}
	return m.lobby.outcome(pairs)
}

func (s *Stream) request(i int) Request {
	r := Request{Time: s.Times[i], Place: s.Places.At(i)}
	if s.Sides != nil {
		r.Side = s.Sides[i]
	}
	return r
}

// settings checks the stream, and returns the settings for it.
func (s *Stream) settings(opts []Option) (settings, error) {
	if s == nil || s.Places == nil {
		return settings{}, fmt.Errorf("%w: the stream or its places are nil", kernel.ErrInvalid)
	}
	n := s.Places.Len()
	if len(s.Times) != n || s.Sides != nil && len(s.Sides) != n {
		return settings{}, fmt.Errorf("%w: the stream has %d places, %d times and %d sides", kernel.ErrInvalid, n, len(s.Times), len(s.Sides))
	}
	chosen := newSettings(opts)
	chosen.sided = chosen.sided || s.Sides != nil
	now := math.Inf(-1)
	for i, time := range s.Times {
		if err := s.request(i).check(now, chosen.sided); err != nil {
			return settings{}, &RequestError{i, err}
		}
		now = time
	}
	// An infinite cost would read as a pair that is forbidden.
	if n > 0 && isFinite(chosen.waitCost) && !isFinite(chosen.waitCost*(now-s.Times[0])) {
		return settings{}, fmt.Errorf("%w: the cost of a wait from %v to %v overflows", kernel.ErrLimit, s.Times[0], now)
	}
	return chosen, nil
}

// outcome sums up a stream that has ended.
func (l *lobby) outcome(pairs []Pair) (*Outcome, error) {
	o := &Outcome{Pairs: pairs[:0], Unmatched: l.waitingIDs()}
	for _, p := range pairs {
		o.Connection += p.Connection
		o.Delay += p.Delay
		if p.Second < 0 {
			o.Drops = append(o.Drops, p)
		} else {
			o.Pairs = append(o.Pairs, p)
		}
	}
	if !isFinite(o.Cost()) {
		return nil, fmt.Errorf("%w: the total cost overflows", kernel.ErrLimit)
	}
	return o, nil
}
