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
	"github.com/onmatch/onmatch/kernel"
)

func planOf(t require.TestingT, graph *Graph, opts ...Option) *Plan {
	plan, err := NewPlan(context.Background(), graph, opts...)
	require.NoError(t, err)
	return plan
}

func TestTheEstimateIsAFractionalMatching(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		graph := anyGraph(t)
		plan := planOf(t, graph, WithSamples(rapid.IntRange(1, 30).Draw(t, "samples")))
		ofType, ofBin := make([]float64, len(graph.rates)), make([]float64, graph.bins)
		for edge, f := range plan.Fractions() {
			require.True(t, f > 0 && slices.Contains(graph.binsOf.of(int32(edge.Type)), int32(edge.Bin)))
			ofType[edge.Type] += f
			ofBin[edge.Bin] += f
		}
		require.LessOrEqual(t, slices.Max(ofBin), 1.0)
		for y, f := range ofType {
			require.LessOrEqual(t, f, graph.rates[y])
		}
	})
}

func TestTheEstimateOfAGraphWithAKnownAnswer(t *testing.T) {
	// Of four balls, type 0 gets none with probability (3/4)⁴. Type 1 has rate 2,
	// and its two bins are alike.
	graph, err := NewGraph([]float64{1, 2, 1}, 3, []Edge{{0, 0}, {1, 1}, {1, 2}})
	require.NoError(t, err)
	plan := planOf(t, graph, WithSamples(50_000))
	f := maps.Collect(plan.Fractions())
	lone, pair := 1-math.Pow(0.75, 4), 4.0/16+2*11.0/16
	require.InDelta(t, lone, f[Edge{0, 0}], 0.01)
	require.InDelta(t, pair, f[Edge{1, 1}]+f[Edge{1, 2}], 0.01)
	require.InDelta(t, lone+pair, plan.Optimum(), 0.01)
	require.Greater(t, min(f[Edge{1, 1}], f[Edge{1, 2}]), 0.6)
}

func TestAPlanDependsOnItsSeedAndNotOnThreads(t *testing.T) {
	graph := randomGraph(t, seeds.NewRand(1), slices.Repeat([]float64{0.5, 2}, 200), 500, 8)
	estimate := func(seed uint64, threads int) map[Edge]float64 {
		var reports []int
		plan := planOf(t, graph, WithSamples(5), WithSeed(seed), WithThreads(threads),
			WithProgress(func(done, total int) { reports = append(reports, total-done) }))
		require.Equal(t, []int{4, 3, 2, 1, 0}, reports)
		return maps.Collect(plan.Fractions())
	}
	require.Equal(t, estimate(1, 1), estimate(1, 2))
	require.Equal(t, estimate(1, 1), estimate(1, 7))
	require.NotEqual(t, estimate(1, 1), estimate(2, 1))
}

func TestNewPlanFailures(t *testing.T) {
	graph := randomGraph(t, seeds.NewRand(1), []float64{1, 1}, 2, 2)
	_, err := NewPlan(t.Context(), nil)
	require.ErrorIs(t, err, kernel.ErrInvalid)
	_, err = NewPlan(t.Context(), graph, WithSamples(-1))
	require.ErrorIs(t, err, kernel.ErrInvalid)
	_, err = NewPlan(t.Context(), graph, WithSamples(maxSamples+1))
	require.ErrorIs(t, err, kernel.ErrLimit)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = NewPlan(ctx, graph, WithSamples(maxSamples), WithProgress(func(int, int) { cancel() }))
	require.ErrorIs(t, err, context.Canceled)
}
