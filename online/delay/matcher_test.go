package delay_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay"
)

// A service that wakes only when Next says so gets the pairs of Run, on time.
func TestALiveServiceAgreesWithRun(t *testing.T) {
	rng := seeds.NewRand(6)
	for trial := range trials(1500) {
		name := delay.Names()[trial%len(delay.Names())]
		p := drawProblem(rng, drawPlaces(t, rng, rng.IntN(20)))
		opts := p.options()
		if p.Sides != nil {
			opts = append(opts, delay.WithSides())
		}
		m, err := delay.New(t.Context(), name, p.Places, opts...)
		require.NoError(t, err)
		mayBeEarly := name == "timers" && p.penalty < inf || name == "batch" && p.Places.Metric().Name() == "network"

		var got []delay.Pair
		wakeBefore := func(end float64) {
			for next, ok := m.Next(); ok && next < end; next, ok = m.Next() {
				pairs, err := m.Advance(t.Context(), next)
				require.NoError(t, err)
				require.True(t, len(pairs) > 0 || mayBeEarly, "trial %d", trial)
				for _, pair := range pairs {
					require.Equal(t, next, pair.Time, "trial %d", trial)
				}
				got = append(got, pairs...)
			}
		}
		for i, now := range p.Times {
			wakeBefore(now)
			request := delay.Request{Time: now, Place: slices.Clone(p.Places.At(i))}
			if p.Sides != nil {
				request.Side = p.Sides[i]
			}
			id, err := m.Submit(t.Context(), request)
			require.NoError(t, err)
			require.Equal(t, i, id)
			clear(request.Place) // The caller may reuse its slice.
		}
		wakeBefore(inf)

		want := p.run(t, name)
		require.ElementsMatch(t, slices.Concat(want.Pairs, want.Drops), got, "trial %d", trial)
		require.Equal(t, want.Unmatched, m.Waiting())
	}
}

func TestARefusedRequestChangesNothing(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, name := range delay.Names() {
		m, err := delay.New(t.Context(), name, line(t, 0, 1), delay.WithWindow(1))
		require.NoError(t, err)
		_, err = m.Submit(t.Context(), delay.Request{Time: 5, Place: []float64{0}})
		require.NoError(t, err)

		for _, bad := range []delay.Request{
			{Time: 4, Place: []float64{0}},
			{Time: math.NaN(), Place: []float64{0}},
			{Time: inf, Place: []float64{0}},
			{Time: 9, Place: []float64{0, 0}},
			{Time: 9, Place: []float64{math.NaN()}},
			{Time: 9, Place: []float64{0}, Side: delay.Left},
		} {
			_, err = m.Submit(t.Context(), bad)
			require.ErrorIs(t, err, kernel.ErrInvalid, "%s: %v", name, bad)
		}
		_, err = m.Submit(cancelled, delay.Request{Time: 9, Place: []float64{0}})
		require.ErrorIs(t, err, context.Canceled)
		for _, now := range []float64{4, math.NaN()} {
			_, err = m.Advance(t.Context(), now)
			require.ErrorIs(t, err, kernel.ErrInvalid)
		}

		id, err := m.Submit(t.Context(), delay.Request{Time: 5, Place: []float64{1}})
		require.NoError(t, err)
		require.Equal(t, 1, id)
		_, err = m.Advance(cancelled, inf)
		require.ErrorIs(t, err, context.Canceled)
		pairs, err := m.Advance(t.Context(), inf)
		require.NoError(t, err)
		require.Len(t, pairs, 1, name)
	}
}

func TestABadStreamNamesItsRequest(t *testing.T) {
	for _, stream := range []*delay.Stream{
		{Places: line(t, 0, 0, 0), Times: []float64{1, 3, 2}},
		{Places: line(t, 0, 0, 0), Times: []float64{1, 2, 3}, Sides: []delay.Side{delay.Left, delay.Right, 3}},
	} {
		_, runErr := delay.Run(t.Context(), "balls", stream)
		_, optimumErr := delay.Optimum(t.Context(), stream)
		for _, err := range []error{runErr, optimumErr} {
			var refused *delay.RequestError
			require.ErrorAs(t, err, &refused)
			require.Equal(t, 2, refused.Index)
			require.ErrorIs(t, err, kernel.ErrInvalid)
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	pair := func(places *kernel.Points, times ...float64) *delay.Stream {
		return &delay.Stream{Places: places, Times: times}
	}
	good := pair(line(t, 0, 1), 0, 1)
	sided := &delay.Stream{Places: good.Places, Times: good.Times, Sides: []delay.Side{delay.Left, delay.Right}}
	costs, err := kernel.NewMatrix(2, 2)
	require.NoError(t, err)
	table, err := kernel.NewTable(costs)
	require.NoError(t, err)
	street, err := kernel.NewNetwork(2, []kernel.Edge{{From: 0, To: 1, Length: 1}}, true)
	require.NoError(t, err)

	for _, c := range []struct {
		rule   string
		stream *delay.Stream
		option delay.Option
		kind   error
		text   string
	}{
		{"queue", good, nil, kernel.ErrInvalid, "timers, balls, batch"},
		{"batch", good, nil, kernel.ErrInvalid, "window"},
		{"batch", good, delay.WithWindow(1e-320), kernel.ErrLimit, "too many windows"},
		{"eager", good, delay.WithShare(0), kernel.ErrInvalid, "share is 0"},
		{"eager", good, delay.WithShare(math.NaN()), kernel.ErrInvalid, "share is NaN"},
		{"timers", good, delay.WithPace(-1), kernel.ErrInvalid, "pace is -1"},
		{"timers", good, delay.WithPace(inf), kernel.ErrInvalid, "pace is +Inf"},
		{"balls", good, delay.WithWaitCost(0), kernel.ErrInvalid, "wait cost"},
		{"balls", good, delay.WithPenalty(-1), kernel.ErrInvalid, "penalty"},
		{"balls", sided, delay.WithPenalty(1), kernel.ErrInvalid, "sides"},
		{"balls", nil, nil, kernel.ErrInvalid, "nil"},
		{"balls", pair(good.Places, 0), nil, kernel.ErrInvalid, "1 times"},
		{"balls", pair(good.Places, -1e308, 1e308), nil, kernel.ErrLimit, "overflows"},
		{"balls", pair(points(t, table, 1, 0, 1), 0, 1), nil, kernel.ErrInvalid, "table"},
		{"timers", good, delay.WithHistory(points(t, kernel.Manhattan, 1, 0)), kernel.ErrInvalid, "history"},
		{"timers", good, delay.WithHistory(line(t)), kernel.ErrInfeasible, "known in advance"},
		{"timers", pair(points(t, street, 1, 0, 1), 0, 1), nil, kernel.ErrInfeasible, "there and back"},
	} {
		_, err := delay.Run(t.Context(), c.rule, c.stream, c.option)
		require.ErrorIs(t, err, c.kind, c.text)
		require.ErrorContains(t, err, c.text)
	}
}
