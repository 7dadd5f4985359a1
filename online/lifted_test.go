package online

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// spying records the servers that a wrapper gives to construct.
func spying(construct Constructor, given **kernel.Points) Constructor {
	return func(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
		*given = servers
		return construct(ctx, servers, opts...)
	}
}

func TestLiftedCostsAtMostItsAlgorithmPlusTheMatching(t *testing.T) {
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		// A cost d^p keeps the triangle inequality up to 2^(p−1).
		stretch := 1.0
		if draw(1).Metric() == kernel.SqEuclidean {
			stretch = 2
		}
		for _, inner := range []Constructor{NewGreedy, NewRobust, NewFairBias, NewSOAR, NewHSTGreedy, newFarthest} {
			n := 1 + rng.IntN(20)
			size := n + rng.IntN(4)
			servers, requests := draw(size+rng.IntN(4)), draw(n)
			for _, predictions := range []*kernel.Points{nil, draw(size)} {
				opts := []Option{WithHistory(draw(30)), WithHorizon(size), WithPredictions(predictions)}
				var p *kernel.Points
				got := cost(t, Lifted(spying(inner, &p)), servers, requests, opts...)
				require.Equal(t, size, p.Len())
				requireAtMost(t, stretch*(cost(t, inner, p, requests, opts...)+optimum(servers, p)), got)
			}
		}
	}, metricSpaces, only("squared", "one-way"))
}

func TestPerfectPredictionsGiveTheOptimum(t *testing.T) {
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		servers, requests := draw(45), draw(40)
		predictions := WithPredictions(requests.Select(rng.Perm(40)))
		requireAtMost(t, optimum(servers, requests), cost(t, Lifted(NewRobust), servers, requests, predictions))
	}, metricSpaces)
}

func TestLiftedServesWithTooFewOrTooManyPredictions(t *testing.T) {
	servers := points(kernel.Euclidean, 1, 0, 10, 20)
	requests := points(kernel.Euclidean, 1, 1, 19, 19)
	serverOf, _ := run(t, Lifted(NewGreedy), servers, requests, WithPredictions(points(kernel.Euclidean, 1, 9)))
	require.Equal(t, []int{1, 2, 0}, serverOf)
	serverOf, _ = run(t, Lifted(NewGreedy), servers, requests, WithPredictions(points(kernel.Euclidean, 1, 900, 1, -1, 21)))
	require.Equal(t, []int{1, 2, 0}, serverOf)
}

func TestLiftedDrawsOtherPointsThanItsAlgorithm(t *testing.T) {
	var drawn []float64
	sampler := WithSampler(func(rng *rand.Rand) []float64 {
		x := rng.Float64()
		require.NotContains(t, drawn, x)
		drawn = append(drawn, x)
		return []float64{x}
	})
	draw := cube(kernel.Euclidean, 1)(synthetic.Rand(1))
	require.False(t, math.IsNaN(cost(t, Lifted(NewSOAR), draw(10), draw(10), sampler)))
	require.Len(t, drawn, 10+45)
}
