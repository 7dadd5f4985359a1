package online

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// A matchFunc is both a matcher and, through construct, its constructor.
type matchFunc func(ctx context.Context) (Match, error)

func (f matchFunc) Match(ctx context.Context, _ []float64) (Match, error) { return f(ctx) }

func (f matchFunc) construct(context.Context, *kernel.Points, ...Option) (Matcher, error) {
	return f, nil
}

// scripted takes the given servers in order.
func scripted(servers ...int) Constructor {
	return matchFunc(func(context.Context) (match Match, _ error) {
		match.Server, servers = servers[0], servers[1:]
		return match, nil
	}).construct
}

// near returns requests that are cheap to serve: the servers' places, but for a few.
func near(rng *rand.Rand, servers *kernel.Points) *kernel.Points {
	at := rng.Perm(servers.Len())
	for range rng.IntN(3) {
		at[rng.IntN(len(at))] = rng.IntN(len(at))
	}
	return servers.Select(at)
}

func TestCombinedStaysWithinItsFactorOfTheCheapestPart(t *testing.T) {
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		for range 10 {
			servers := draw(30)
			for _, requests := range []*kernel.Points{draw(25), near(rng, servers)} {
				good := cost(t, NewGreedy, servers, requests)
				requireAtMost(t, 9*good, cost(t, Combined(newFarthest, NewGreedy), servers, requests))
				requireAtMost(t, 9*good, cost(t, Combined(NewGreedy, newFarthest), servers, requests))
				requireAtMost(t, 17*good, cost(t, Combined(newFarthest, NewHSTGreedy, NewGreedy), servers, requests))
			}
		}
	}, metricSpaces)
}

func TestCombinedRescuesGreedyOnItsBadLine(t *testing.T) {
	servers, requests := badLine(30)
	for _, name := range []string{"combined:greedy+robust", "combined:priced+robust"} {
		requireAtMost(t, 9*cost(t, NewRobust, servers, requests), cost(t, must(Lookup(name)), servers, requests))
	}
}

func TestPredictionsCostsAtMostNineTimesTheCheaperSide(t *testing.T) {
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		for _, inner := range []Constructor{NewRobust, NewGreedy, NewFairBias} {
			servers := draw(40)
			requests := near(rng, servers)
			for _, predicted := range []*kernel.Points{requests, draw(40), draw(1).Select(make([]int, 40))} {
				opt := WithPredictions(predicted)
				cheaper := min(cost(t, inner, servers, requests), cost(t, Lifted(inner), servers, requests, opt))
				requireAtMost(t, 9*cheaper, cost(t, Predictions(inner), servers, requests, opt))
			}
		}
	}, metricSpaces)

	servers, requests := badLine(30)
	requireAtMost(t, 9*optimum(servers, requests), cost(t, Predictions(NewGreedy), servers, requests, WithPredictions(requests)))
}

func TestCombinedSwitchesWhenTheBudgetRunsOut(t *testing.T) {
	servers := points(kernel.Euclidean, 1, 0, 1, 2, 3, 10)
	requests := points(kernel.Euclidean, 1, 0, 0, 0, 0, 0)
	// The first part's totals are 0, 2, 12, 13, 16 and the second's 1, 1, 3, 6, 16.
	// Budgets: 0 (first), 2 (second), 8 (second, after the first fails at 4), 8, 16 (first).
	serverOf, _ := run(t, Combined(scripted(0, 2, 4, 1, 3), scripted(1, 0, 2, 3, 4)), servers, requests)
	// The second part's server 0 is gone, so its partner, 1, stands in; at the end 4 does for 3.
	require.Equal(t, []int{0, 1, 2, 3, 4}, serverOf)
}

func TestAWrapperFinishesARequestThatAPartHasServed(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cancelling := matchFunc(func(context.Context) (Match, error) {
		cancel()
		return Match{Server: 2}, nil
	})
	m := must(Combined(cancelling.construct, NewRobust)(ctx, threeServers))
	require.Equal(t, Match{Server: 0}, must(m.Match(ctx, []float64{0})))
}

func TestCombinedOutlivesAPartThatFails(t *testing.T) {
	broken := matchFunc(func(context.Context) (Match, error) { return Match{}, errors.New("broken") })
	serverOf, _ := run(t, Combined(NewGreedy, broken.construct), threeServers, threeServers)
	require.Equal(t, []int{0, 1, 2}, serverOf)
}

func TestAWrapperRefusesAServerThatIsNotFree(t *testing.T) {
	for _, server := range []int{-1, 0, 3} {
		m := must(Lifted(scripted(0, server))(t.Context(), threeServers, WithPredictions(threeServers)))
		must(m.Match(t.Context(), []float64{0}))
		_, err := m.Match(t.Context(), []float64{0})
		require.ErrorIs(t, err, kernel.ErrInvalid)
	}
}

func TestCombinedKeepsItsFactorForAnyGamma(t *testing.T) {
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		for _, gamma := range []float64{math.Nextafter(1, 2), 1.01, 1.5, 4, 1e100} {
			servers := draw(30)
			requests := near(rng, servers)
			bound := (2*gamma*gamma/(gamma-1) + 1) * cost(t, NewGreedy, servers, requests)
			requireAtMost(t, bound, cost(t, Combined(newFarthest, NewGreedy), servers, requests, WithGamma(gamma)))
		}
	}, metricSpaces)
}

func TestTheBudgetGrowsByGammaAtEachTurn(t *testing.T) {
	rng := synthetic.Rand(1)
	for range 200 {
		c := &combined{gamma: 1 + rng.Float64(), budget: 1, followed: rng.IntN(3)}
		for range 3 {
			c.parts = append(c.parts, &simulation{total: math.Exp(20 * rng.Float64())})
		}
		next, budget := c.followed, c.budget
		for c.parts[next].total > budget {
			next, budget = (next+1)%3, budget*c.gamma
		}
		require.Equal(t, next, c.withinBudget())
		require.InEpsilon(t, budget, c.budget, 1e-9)
	}
}
