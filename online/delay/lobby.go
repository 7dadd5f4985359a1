package delay

import (
	"maps"
	"math"
	"slices"

	"github.com/onmatch/onmatch/kernel"
)

// A waiter is a request that has been admitted.
type waiter struct {
	Request
	id     int
	nodes  [2]int         // where timers has put it, in each copy
	credit float64        // what the rule reserve lets it pay for a partner at once
	alone  *kernel.Points // its place, once a ruler has needed that
}

// A lobby keeps the books for a rule: the clock, who waits, and what each pair costs.
type lobby struct {
	settings
	ruler

	now      float64
	arrivals int
	waiting  map[int]*waiter
	bySide   [Right + 1]int // how many wait
	due      []Pair
}

func newLobby(places *kernel.Points, s settings) (*lobby, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	r, err := newRuler(places)
	if err != nil {
		return nil, err
	}
	return &lobby{settings: s, ruler: r, now: math.Inf(-1), waiting: map[int]*waiter{}}, nil
}

// canAct reports whether the numbers waiting allow a pair or a drop.
func (l *lobby) canAct() bool {
	return l.bySide[NoSide] > 1 || l.bySide[NoSide] > 0 && l.drops() || l.bySide[Left] > 0 && l.bySide[Right] > 0
}

func (l *lobby) admit(w *waiter) {
	l.now = w.Time
	l.arrivals++
	l.waiting[w.id] = w
	l.bySide[w.Side]++
}

// whenWaitsCost returns the first time at which the waits of two together cost that much.
func (l *lobby) whenWaitsCost(cost float64, older, younger *waiter) float64 {
	return younger.Time + max(cost/l.waitCost-(younger.Time-older.Time), 0)/2
}

// leave returns the cost of w's wait.
func (l *lobby) leave(w *waiter) float64 {
	delete(l.waiting, w.id)
	l.bySide[w.Side]--
	return float64(l.waitCost * (l.now - w.Time))
}

// pair matches two waiters at the present time.
func (l *lobby) pair(a, b *waiter) {
	if a.id > b.id {
		a, b = b, a
	}
	l.due = append(l.due, Pair{a.id, b.id, l.now, l.distance(b, a), l.leave(a) + l.leave(b)})
}

// drop turns a waiter away at the present time.
func (l *lobby) drop(w *waiter) {
	l.due = append(l.due, Pair{w.id, -1, l.now, l.penalty, l.leave(w)})
}

func (l *lobby) waitingIDs() []int { return slices.Sorted(maps.Keys(l.waiting)) }
