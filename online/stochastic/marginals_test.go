package stochastic

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/onmatch/onmatch/internal/base/seeds"
)

// requireFrequency checks a count of events against their probability.
func requireFrequency(t *testing.T, probability float64, count, draws int, what ...any) {
	t.Helper()
	spread := math.Sqrt(probability * (1 - probability) / float64(draws))
	require.InDelta(t, probability, float64(count)/float64(draws), 5*spread+2/float64(draws), what...)
}

func matcherOf(t require.TestingT, plan *Plan, policy Policy, opts ...Option) *Matcher {
	matcher, err := NewMatcher(context.Background(), plan.graph, policy, append(opts, WithPlan(plan))...)
	require.NoError(t, err)
	return matcher
}

func TestBothChoicesHaveMarginalsFAndRarelyCoincide(t *testing.T) {
	const draws = 20_000
	graph := randomGraph(t, seeds.NewRand(3), slices.Repeat([]float64{0.25, 1, 2.75}, 8), 30, 5)
	plan := planOf(t, graph)
	f := maps.Collect(plan.Fractions())
	policy := matcherOf(t, plan, TwoChoice).policy.(*twoChoice)

	heavyTypes := 0
	for y, rate := range graph.rates {
		firsts, seconds, same := map[int32]int{}, map[int32]int{}, 0
		for range draws {
			first, second := policy.draw(int32(y))
			firsts[first]++
			seconds[second]++
			if first == second && first != none {
				same++
			}
		}
		largest := 0.0
		for bin := range graph.bins {
			share := f[Edge{y, bin}] / rate
			largest = max(largest, share)
			requireFrequency(t, share, firsts[int32(bin)], draws, "first choice of type %d", y)
			requireFrequency(t, share, seconds[int32(bin)], draws, "second choice of type %d", y)
		}
		// Observation 4.1: they coincide only on [r − f*, f*].
		if largest <= 0.5 {
			require.Zero(t, same, "type %d", y)
			continue
		}
		heavyTypes++
		requireFrequency(t, 2*largest-1, same, draws, "type %d", y)
	}
	require.True(t, 0 < heavyTypes && heavyTypes < len(graph.rates), "the graph should have both cases")
}

func TestTheTwoMatchingsAreIndependentWithMarginalsF(t *testing.T) {
	const runs = 4000
	graph := randomGraph(t, seeds.NewRand(4), slices.Repeat([]float64{1, 1, 3}, 3), 12, 7)
	plan := planOf(t, graph, WithSamples(1000))

	type copyEdge struct{ copy, bin int32 }
	counts, inBoth := [2]map[copyEdge]int{{}, {}}, map[copyEdge]int{}
	var policy *twoMatchings
	for seed := range uint64(runs) {
		policy = matcherOf(t, plan, TwoMatchings, WithSeed(seed)).policy.(*twoMatchings)
		for k := range 2 {
			taken := make([]bool, graph.bins)
			for c, bins := range policy.next {
				if bins[k] == none {
					continue
				}
				require.False(t, taken[bins[k]], "a bin is twice in one matching")
				taken[bins[k]] = true
				counts[k][copyEdge{int32(c), bins[k]}]++
				if k == 1 && bins[0] == bins[1] {
					inBoth[copyEdge{int32(c), bins[k]}]++
				}
			}
		}
	}
	for edge, f := range plan.Fractions() {
		for c := policy.firstCopy[edge.Type]; c < policy.firstCopy[edge.Type+1]; c++ {
			share, key := f/graph.rates[edge.Type], copyEdge{c, int32(edge.Bin)}
			requireFrequency(t, share, counts[0][key], runs)
			requireFrequency(t, share, counts[1][key], runs)
			requireFrequency(t, share*share, inBoth[key], runs)
		}
	}
}

func TestRoundingKeepsEverySumWithinOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		graph, rng := anyGraph(t), seeds.NewRand(1)
		edges := &graph.binsOf
		before := make([]uint32, len(edges.to))
		for edge := range before {
			before[edge] = rng.Uint32N(2 * unit)
		}
		after := slices.Clone(before)
		require.NoError(t, newRounder(edges, graph.bins).round(t.Context(), after, rng))

		binChange, worst := make([]float64, graph.bins), 0.0
		for y := range edges.nodes() {
			typeChange := 0.0
			for edge := edges.start[y]; edge < edges.start[y+1]; edge++ {
				change := float64(after[edge]) - float64(before[edge])/unit
				typeChange += change
				binChange[edges.to[edge]] += change
				worst = max(worst, math.Abs(change))
			}
			worst = max(worst, math.Abs(typeChange))
		}
		require.Less(t, max(worst, slices.Max(binChange), -slices.Min(binChange)), 1.0)
	})
}

func TestProportionalDrawsAmongTheFreeBinsByF(t *testing.T) {
	const draws = 20_000
	graph, err := NewGraph([]float64{1, 1, 0.5, 0.5}, 4, []Edge{{0, 0}, {0, 1}, {0, 2}, {0, 3}, {1, 0}, {2, 1}, {3, 3}})
	require.NoError(t, err)
	plan := planOf(t, graph)
	f := maps.Collect(plan.Fractions())
	matcher := matcherOf(t, plan, Proportional)
	bin, err := matcher.Match(3)
	require.NoError(t, err)
	require.Equal(t, 3, bin)

	var counts [3]int
	for range draws {
		counts[matcher.policy.choose(0)]++
	}
	for bin, count := range counts {
		requireFrequency(t, f[Edge{0, bin}]/(f[Edge{0, 0}]+f[Edge{0, 1}]+f[Edge{0, 2}]), count, draws)
	}
}
