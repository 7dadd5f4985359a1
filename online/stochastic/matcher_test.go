package stochastic

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/internal/testkit/allocations"
	"github.com/onmatch/onmatch/kernel"
)

// A turn is one ball's arrival, as a test that follows the run sees it.
type turn struct {
	number, typ, bin int
	// free lists the ball's free neighbours, and full marks all the full bins.
	free []int
	full []bool
}

func follow(t require.TestingT, matcher *Matcher, balls []int, check func(turn)) {
	graph := matcher.run.graph
	full, filled := make([]bool, graph.bins), 0
	for number, y := range balls {
		var free []int
		for _, bin := range graph.binsOf.of(int32(y)) {
			if !full[bin] {
				free = append(free, int(bin))
			}
		}
		bin, err := matcher.Match(y)
		require.NoError(t, err)
		require.True(t, bin == Dropped || slices.Contains(free, bin), "bin %d is no free neighbour", bin)
		check(turn{number, y, bin, free, full})
		if bin != Dropped {
			full[bin] = true
			filled++
		}
	}
	require.Equal(t, filled, matcher.Filled())
}

func TestEveryPolicyMakesAMatching(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		graph := anyGraph(t)
		plan := planOf(t, graph, WithSamples(10))
		// Every type comes at the end, though that is more balls than expected.
		balls := graph.Draw(1)
		for y := range graph.rates {
			balls = append(balls, y)
		}
		for _, policy := range Policies() {
			var opts []Option
			fallback := rapid.Bool().Draw(t, "fallback")
			if fallback {
				opts = append(opts, WithFallback())
			}
			neverWastes := fallback || policy == Ranking || policy == MinDegree || policy == RegularizedGreedy
			follow(t, matcherOf(t, plan, policy, opts...), balls, func(turn turn) {
				require.False(t, neverWastes && turn.bin == Dropped && len(turn.free) > 0, policy)
			})
		}
	})
}

func mixedPlan(t *testing.T) *Plan {
	t.Helper()
	return planOf(t, randomGraph(t, seeds.NewRand(5), slices.Repeat([]float64{0.5, 1, 2.5}, 20), 70, 12), WithSamples(300))
}

func TestRankingKeepsOneUniformOrder(t *testing.T) {
	const runs = 6000
	graph, err := NewGraph([]float64{2, 1}, 3, []Edge{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}})
	require.NoError(t, err)
	orders := map[[3]int]int{}
	for seed := range uint64(runs) {
		var taken [2][3]int
		for k, balls := range [][]int{{0, 0, 1}, {1, 0, 0}} {
			matcher, err := NewMatcher(t.Context(), graph, Ranking, WithSeed(seed))
			require.NoError(t, err)
			follow(t, matcher, balls, func(turn turn) { taken[k][turn.number] = turn.bin })
		}
		require.Equal(t, taken[0], taken[1])
		orders[taken[0]]++
	}
	for _, count := range orders {
		requireFrequency(t, 1.0/6, count, runs)
	}
}

func TestMinDegreeEqualsAPlainCount(t *testing.T) {
	plan := mixedPlan(t)
	degree := make([]int, plan.graph.bins)
	follow(t, matcherOf(t, plan, MinDegree), plan.graph.Draw(1), func(turn turn) {
		if len(turn.free) > 0 {
			require.Equal(t, slices.MinFunc(turn.free, func(a, b int) int { return degree[a] - degree[b] }), turn.bin)
		}
		for _, bin := range turn.free {
			degree[bin]++
		}
	})
}

func TestRegularizedGreedyKeepsThePotentialHighest(t *testing.T) {
	plan := mixedPlan(t)
	graph := plan.graph
	potentialWithout := func(lost int, turn turn) (phi float64) {
		s, a, c := 1-float64(turn.number+1)/float64(graph.balls), 1-math.Log(1-0.4253), 1/0.4253
		beta := (math.Exp(-a*s) - math.Exp(-c*s)) / (c - a)
		alpha := 1 - (c*math.Exp(-a*s)-a*math.Exp(-c*s))/(c-a)
		ofType := make([]float64, len(graph.rates))
		for edge, f := range plan.Fractions() {
			if edge.Bin != lost && !turn.full[edge.Bin] {
				phi += alpha * f
				ofType[edge.Type] += f
			}
		}
		for y, rate := range graph.rates {
			phi += beta * rate * min(ofType[y]/rate*c, 1)
		}
		return phi
	}
	for seed := range uint64(10) {
		follow(t, matcherOf(t, plan, RegularizedGreedy), graph.Draw(seed), func(turn turn) {
			for _, other := range turn.free {
				require.GreaterOrEqual(t, potentialWithout(turn.bin, turn), potentialWithout(other, turn)-1e-6)
			}
		})
	}
}

func TestATypesKthBallTriesOnlyTheKthMatching(t *testing.T) {
	graph := randomGraph(t, seeds.NewRand(6), slices.Repeat([]float64{1}, 200), 200, 6)
	matcher := matcherOf(t, planOf(t, graph, WithSamples(100)), TwoMatchings)
	matchings := slices.Clone(matcher.policy.(*twoMatchings).next)
	seen := make([]int, len(graph.rates))
	follow(t, matcher, graph.Draw(1), func(turn turn) {
		want := Dropped
		if k := seen[turn.typ]; k < 2 && slices.Contains(turn.free, int(matchings[turn.typ][k])) {
			want = int(matchings[turn.typ][k])
		}
		seen[turn.typ]++
		require.Equal(t, want, turn.bin)
	})
}

func TestOnePlanServesConcurrentRuns(t *testing.T) {
	plan := mixedPlan(t)
	for _, policy := range Policies() {
		var runs sync.WaitGroup
		bins := make([][]int, 4)
		for k := range bins {
			runs.Go(func() {
				matcher, err := NewMatcher(t.Context(), plan.graph, policy, WithPlan(plan))
				if !assert.NoError(t, err) {
					return
				}
				for _, y := range plan.graph.Draw(1) {
					bin, _ := matcher.Match(y)
					bins[k] = append(bins[k], bin)
				}
			})
		}
		runs.Wait()
		require.Equal(t, slices.Repeat(bins[:1], len(bins)), bins, policy)
	}
}

func TestAnArrivalAllocatesNothing(t *testing.T) {
	plan := mixedPlan(t)
	balls := plan.graph.Draw(1)
	for _, policy := range Policies() {
		require.Zero(t, allocations.InSecondCall(func() func() {
			matcher, left := matcherOf(t, plan, policy, WithFallback()), balls
			return func() {
				for _, y := range left[:len(balls)/2] {
					_, _ = matcher.Match(y)
				}
				left = left[len(balls)/2:]
			}
		}), policy)
	}
}

func TestMatcherFailures(t *testing.T) {
	plan, other := mixedPlan(t), mixedPlan(t)
	for cause, policy := range map[string]Policy{`no policy "rank"; there are two-matchings`: "rank", "needs a plan": TwoChoice} {
		_, err := NewMatcher(t.Context(), plan.graph, policy)
		require.ErrorIs(t, err, kernel.ErrInvalid)
		require.ErrorContains(t, err, cause)
	}
	_, err := NewMatcher(t.Context(), plan.graph, TwoChoice, WithPlan(other))
	require.ErrorContains(t, err, "another graph")
	_, err = NewMatcher(&countdown{t.Context(), 3}, plan.graph, TwoMatchings, WithPlan(plan))
	require.ErrorIs(t, err, context.Canceled)

	matcher := matcherOf(t, plan, TwoChoice)
	for _, typ := range []int{-1, len(plan.graph.rates)} {
		_, err = matcher.Match(typ)
		require.ErrorIs(t, err, kernel.ErrInvalid)
	}
	require.Zero(t, matcher.Filled())
}
