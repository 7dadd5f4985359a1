package online

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

const pooledSize = mostUnpooled + 100

func TestPooledPricesBeatGreedy(t *testing.T) {
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		servers, requests := draw(pooledSize), draw(pooledSize)
		require.Less(t, cost(t, NewPriced, servers, requests, WithHistory(draw(2*pooledSize))), 0.95*cost(t, NewGreedy, servers, requests))
	}, only("plane", "squared"), map[string]space{"streets": streets(40, 99, false, 1)})
}

func TestPooledPricesServeWhateverCanBeServed(t *testing.T) {
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		servers, requests := draw(pooledSize), draw(pooledSize)
		m, taken := must(NewPriced(t.Context(), servers)), make([]bool, pooledSize)
		for i := range pooledSize {
			match, err := m.Match(t.Context(), requests.At(i))
			if err != nil {
				require.ErrorIs(t, err, kernel.ErrInfeasible)
				for _, server := range must(reachable(t.Context(), servers, requests.At(i))) {
					require.True(t, taken[server])
				}
				continue
			}
			require.False(t, taken[match.Server] || math.IsInf(match.Cost, 0))
			taken[match.Server] = true
		}
	}, only("one place", "grid", "tree", "one-way", "squared tree"), map[string]space{"islands": brokenSpaces["islands"], "dead ends": brokenSpaces["dead ends"]})
}

func TestPooledPricesInNewYork(t *testing.T) {
	needCities(t)
	const n, unpooled = 4000, 1433 // km
	dropoffs, pickups, err := datasets.NewYorkRides(2 * n)
	require.NoError(t, err)
	servers, requests := first(dropoffs, n), pickups.Select(buffers.Indices[int](nil, 2*n)[n:])
	require.InEpsilon(t, unpooled, cost(t, NewPriced, servers, requests), 0.015)

	// One more server, far off in the Gulf of Guinea, is never needed and must not blur the rest.
	coords := []float64{0, 0}
	for j := range n {
		coords = append(coords, servers.At(j)...)
	}
	require.InEpsilon(t, unpooled, cost(t, NewPriced, points(kernel.GreatCircle, 2, coords...), requests, WithHorizon(n)), 0.015)
}

func TestPooledPricesPassOverFewServersForEachRequest(t *testing.T) {
	const n = 8000
	draw := plane(synthetic.Rand(1))
	for _, horizon := range []int{n, n / 20} {
		m := must(NewPriced(t.Context(), draw(n), WithHorizon(horizon))).(*matcher)
		rule, passed := m.rule.(*priced), 0
		for i := range horizon {
			if rule.toCome == rule.solveAt {
				passed += n - i
			}
			must(m.Match(t.Context(), draw(1).At(0)))
		}
		require.Less(t, passed, 2*pooledSolves*horizon+2*n)
	}
}

// counter is a context that counts the looks at it.
type counter struct {
	context.Context
	polls int
}

func (c *counter) Err() error {
	c.polls++
	return c.Context.Err()
}

func TestPooledPricesCanBeCancelledAnywhere(t *testing.T) {
	const n = 4000
	draw := plane(synthetic.Rand(1))
	servers, requests := draw(n), draw(200)
	want, _ := run(t, NewPriced, servers, requests)

	whole := &counter{Context: t.Context()}
	must(must(NewPriced(t.Context(), servers)).Match(whole, requests.At(0)))
	require.Greater(t, whole.polls, n+2*pooledTypes, "a look for each place, and for each pass over the servers")

	m := must(NewPriced(t.Context(), servers))
	for _, polls := range []int{1, 10, n / 2, 3 * n / 2, whole.polls - 3*pooledTypes, pooledTypes / 2} {
		ctx := &counter{Context: solvertest.CancelAfter(t, polls)}
		_, err := m.Match(ctx, requests.At(0))
		require.ErrorIs(t, err, context.Canceled, "after %d polls", polls)
		require.Less(t, ctx.polls, polls+20)
	}
	got, _ := serveAll(t, m, servers, requests)
	require.True(t, slices.Equal(want, got), "the cancelled requests changed later answers")
}

func TestPooledPricesAreGreedyWhereNoServerIsScarce(t *testing.T) {
	draw := plane(synthetic.Rand(1))
	servers, requests := draw(6000), draw(100)
	want, _ := run(t, NewGreedy, servers, requests)
	got, _ := run(t, NewPriced, servers, requests, WithHorizon(requests.Len()))
	require.Equal(t, want, got)
}
