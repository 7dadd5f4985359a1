package delay

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// A rule decides which requests in a lobby to pair, and when. After an error it
// is as it was at the lobby's time.
type rule interface {
	// arrive makes the pairs that come before w, and then admits it.
	arrive(ctx context.Context, w *waiter) error
	// advance makes the pairs that are due by now.
	advance(ctx context.Context, now float64) error
	// remove forgets a waiter that withdraws at the lobby's time.
	remove(w *waiter)
	// next returns when the next pair is due if no one arrives, or +Inf.
	next() float64
}

var rules = []struct {
	name string
	make func(ctx context.Context, l *lobby) (rule, error)
}{
	{"timers", newTimers},
	{"balls", newBalls},
	{"batch", newBatch},
	{"eager", newEager},
	{"reserve", newReserve},
}

// Names returns the names of the rules.
func Names() []string {
	names := make([]string, len(rules))
	for i, r := range rules {
		names[i] = r.name
	}
	return names
}

// A Matcher pairs a live stream of requests. It owns no clock and no goroutine:
// time passes when the caller says so, in any unit and from any origin. The
// pairs and their times do not depend on how often the caller asks for them,
// provided that it submits the requests of an instant before advancing to it.
//
// A Matcher belongs to one goroutine. The zero value refuses every call: use [New].
type Matcher struct {
	lobby *lobby
	rule  rule
}

// ErrNotWaiting says that a request cannot be withdrawn, because it has been
// paired, dropped or withdrawn. It wraps [kernel.ErrInvalid].
var ErrNotWaiting = fmt.Errorf("%w: the request no longer waits", kernel.ErrInvalid)

var errNotMade = fmt.Errorf("%w: the matcher was not made by New", kernel.ErrInvalid)

func (m *Matcher) made() bool { return m != nil && m.lobby != nil }

// New returns a matcher that follows the rule with the given name, one of [Names].
//
// Requests have the metric and dimension of places. Only "timers" looks at the
// places themselves, unless the metric is a tree and there is no penalty: it
// builds its tree over them, and a request elsewhere stands at the nearest.
// Every pair pays its true distance; on one-way roads, that of the shorter way.
func New(ctx context.Context, name string, places *kernel.Points, opts ...Option) (*Matcher, error) {
	return newMatcher(ctx, name, places, newSettings(opts))
}

func newMatcher(ctx context.Context, name string, places *kernel.Points, s settings) (*Matcher, error) {
	index := slices.Index(Names(), name)
	if index < 0 {
		return nil, fmt.Errorf("%w: no rule is named %q; the names are %s", kernel.ErrInvalid, name, strings.Join(Names(), ", "))
	}
	l, err := newLobby(places, s)
	if err != nil {
		return nil, err
	}
	r, err := rules[index].make(ctx, l)
	if err != nil {
		return nil, err
	}
	return &Matcher{lobby: l, rule: r}, nil
}

// Submit moves the clock to the request's time, admits the request, and returns
// its number. Pairs that fall due are kept for [Matcher.Advance].
//
// A request that is refused changes nothing. One that is cancelled is not
// admitted, though the clock may have moved towards its time.
func (m *Matcher) Submit(ctx context.Context, r Request) (int, error) {
	if !m.made() {
		return 0, errNotMade
	}
	l := m.lobby
	if err := r.check(l.now, l.sided); err != nil {
		return 0, err
	}
	if err := l.places.Check(r.Place); err != nil {
		return 0, err
	}
	if err := cmp.Or(ctx.Err(), l.await(ctx, r.Place)); err != nil {
		return 0, err
	}
	r.Place = slices.Clone(r.Place)
	w := &waiter{Request: r, id: l.arrivals}
	if err := m.rule.arrive(ctx, w); err != nil {
		return 0, err
	}
	return w.id, nil
}

// Withdraw moves the clock to now, takes a request out, and returns the cost of
// its wait. Pairs that are due by now are made first, and kept for
// [Matcher.Advance]. If the request is in one, or had left before, the clock has
// still moved and the error wraps [ErrNotWaiting].
//
// A call that is refused for any other reason changes nothing. One that is
// cancelled withdraws no one, though the clock may have moved towards now.
func (m *Matcher) Withdraw(ctx context.Context, request int, now float64) (float64, error) {
	if !m.made() {
		return 0, errNotMade
	}
	l := m.lobby
	if request < 0 || request >= l.arrivals {
		return 0, fmt.Errorf("%w: no request has the number %d; %d have been submitted", kernel.ErrInvalid, request, l.arrivals)
	}
	if err := cmp.Or(checkTime(l.now, now), ctx.Err()); err != nil {
		return 0, err
	}
	if err := m.rule.advance(ctx, now); err != nil {
		return 0, err
	}
	l.now = now
	w := l.waiting[request]
	if w == nil {
		return 0, fmt.Errorf("%w: number %d, at time %v", ErrNotWaiting, request, now)
	}
	m.rule.remove(w)
	return l.leave(w), nil
}

// Advance moves the clock to now, and returns the pairs that have fallen due
// since the last call, in order of time. Advancing to +Inf ends the stream, and
// makes every pair that can be made.
//
// After an error no pair is lost: the next call returns them.
func (m *Matcher) Advance(ctx context.Context, now float64) ([]Pair, error) {
	if !m.made() {
		return nil, errNotMade
	}
	l := m.lobby
	if math.IsNaN(now) {
		return nil, fmt.Errorf("%w: the time is NaN", kernel.ErrInvalid)
	}
	if now < l.now {
		return nil, backwards(l.now, now)
	}
	// An event at +Inf is one that never comes.
	if err := m.rule.advance(ctx, min(now, math.MaxFloat64)); err != nil {
		return nil, err
	}
	due := l.due
	l.now, l.due = now, nil
	return due, nil
}

// Next returns the time to call [Matcher.Advance] with, if no request arrives
// first: that of the next pair, or the present if one is due already. It reports
// false if no pair will be made without another request.
//
// The time is never late. It may be early, with no pair to show for it, for
// "timers" with a penalty, and for "batch" on a network that is not connected.
func (m *Matcher) Next() (float64, bool) {
	if !m.made() {
		return 0, false
	}
	l := m.lobby
	if len(l.due) > 0 {
		return l.now, true
	}
	if !l.canAct() {
		return 0, false
	}
	if next := m.rule.next(); isFinite(next) {
		return next, true
	}
	return 0, false
}

// Waiting returns the numbers of the requests that have no partner yet, in order.
func (m *Matcher) Waiting() []int {
	if !m.made() {
		return nil
	}
	return m.lobby.waitingIDs()
}
