package delay

import (
	"context"
	"errors"
	"slices"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay/internal/blossom"
)

// Optimum returns the cheapest outcome in hindsight, exactly. Each pair is made
// when its second request arrives, and each drop at once. Without a penalty it
// makes as many pairs as can be made, and the other requests cost nothing.
//
// It reads every distance a few times, so its time grows at least with the
// square of the stream's length.
func Optimum(ctx context.Context, stream *Stream, opts ...Option) (*Outcome, error) {
	s, err := stream.settings(opts)
	if err != nil {
		return nil, err
	}
	l, err := newLobby(stream.Places, s)
	if err != nil {
		return nil, err
	}
	waiters := make([]*waiter, len(stream.Times))
	for i := range waiters {
		waiters[i] = &waiter{Request: stream.request(i), id: i}
	}
	mate, err := l.bestMates(ctx, waiters, l.waitCost)
	if err != nil {
		return nil, err
	}
	for i, w := range waiters {
		l.admit(w)
		l.settle(waiters, mate, i)
	}
	return l.outcome(l.due)
}

// settle pairs waiters[i] with its mate if that one is older, or drops it if it
// has none and there is a penalty.
func (l *lobby) settle(waiters []*waiter, mate []int, i int) {
	switch j := mate[i]; {
	case j < 0 && l.drops():
		l.drop(waiters[i])
	case j >= 0 && j < i:
		l.pair(waiters[j], waiters[i])
	}
}

// bestMates returns each waiter's partner, or -1, in a matching of least cost.
// A pair costs its distance, plus waitCost times the time between its arrivals.
func (l *lobby) bestMates(ctx context.Context, waiters []*waiter, waitCost float64) ([]int, error) {
	if len(waiters) == 0 {
		return nil, nil
	}
	if l.sided {
		// If some cannot reach each other, blossom finds the largest matching.
		if mate, err := l.assign(ctx, waiters, waitCost); !errors.Is(err, kernel.ErrInfeasible) {
			return mate, err
		}
	}
	costs, err := l.pairCosts(ctx, waiters, waiters, waitCost)
	if err != nil {
		return nil, err
	}
	// Joining two copies at twice the penalty and halving the total, as the
	// paper's reduction does, is the same as charging each single the penalty.
	matching, err := blossom.Solve(ctx, costs, l.penalty)
	if err != nil {
		return nil, err
	}
	return matching.Mate, nil
}

// assign is bestMates for two sides, where all of the smaller find a partner.
func (l *lobby) assign(ctx context.Context, waiters []*waiter, waitCost float64) ([]int, error) {
	var bySide [Right + 1][]*waiter
	var index [Right + 1][]int
	for i, w := range waiters {
		bySide[w.Side] = append(bySide[w.Side], w)
		index[w.Side] = append(index[w.Side], i)
	}
	mate := slices.Repeat([]int{-1}, len(waiters))
	if len(bySide[Left]) == 0 || len(bySide[Right]) == 0 {
		return mate, nil
	}
	costs, err := l.pairCosts(ctx, bySide[Left], bySide[Right], waitCost)
	if err != nil {
		return nil, err
	}
	result, err := hungarian.Solve(ctx, costs)
	if err != nil {
		return nil, err
	}
	for row, column := range result.ColumnOf {
		if column >= 0 {
			i, j := index[Left][row], index[Right][column]
			mate[i], mate[j] = j, i
		}
	}
	return mate, nil
}
