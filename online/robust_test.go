package online

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

func TestRobustKeepsItsInvariants(t *testing.T) {
	const n, rounding = 24, 1e-9
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		for _, factor := range []float64{1, 3, n*n + 1} {
			servers, requests := draw(n+3), draw(n)
			m := must(NewRobust(t.Context(), servers, WithFactor(factor)))
			offline := m.(*matcher).rule.(*robust).offline
			var taken []int
			for i := range n {
				taken = append(taken, must(m.Match(t.Context(), requests.At(i))).Server)
				partnerOf := offline.Matching()
				require.ElementsMatch(t, taken, partnerOf)

				ofRequest, ofServer := offline.Duals()
				for s, y := range ofServer {
					require.True(t, y <= 0 && (y == 0 || slices.Contains(taken, s)), "I2 fails at server %d", s)
					for r, partner := range partnerOf {
						d, sum := servers.Cost(requests.At(r), s), ofRequest[r]+y
						slack := rounding * (1 + factor*d + math.Abs(y))
						if sum > factor*d+slack || partner == s && math.Abs(sum-d) > slack {
							require.FailNow(t, "I1 fails", "t = %v, request %d, server %d", factor, r, s)
						}
					}
				}
			}
		}
	}, metricSpaces, otherSpaces)
}

// badLine makes greedy pay about 2ⁿ for an optimum of about 1.
func badLine(n int) (servers, requests *kernel.Points) {
	serverAt, requestAt := []float64{-0.01}, []float64{1}
	for i := 1; i < n; i++ {
		serverAt, requestAt = append(serverAt, math.Ldexp(1, i)), append(requestAt, math.Ldexp(1, i))
	}
	return points(kernel.Euclidean, 1, serverAt...), points(kernel.Euclidean, 1, requestAt...)
}

func robustBound(factor, size float64) float64 {
	c := 2 / (factor - 1)
	return (2+c)*size - (1 + c)
}

func TestRobustKeepsItsBounds(t *testing.T) {
	const n = 16
	check := func(t *testing.T, rng *rand.Rand, servers, requests *kernel.Points) {
		best := optimum(servers, requests)
		requireAtMost(t, (2*n-1)*best, cost(t, NewPermutation, servers, requests))
		for _, factor := range []float64{1.5, 3, n*n + 1} {
			requireAtMost(t, robustBound(factor, n)*best, cost(t, NewRobust, servers, requests, WithFactor(factor)))
			shuffled := sample(40, func(Option) float64 {
				return cost(t, NewRobust, servers, requests.Select(rng.Perm(n)), WithFactor(factor))
			})
			requireAtMost(t, robustBound(factor, harmonic(n))*best, mean(shuffled))
		}
	}
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		check(t, rng, draw(n), draw(n))
	}, metricSpaces)

	servers, requests := badLine(n)
	require.Greater(t, cost(t, NewGreedy, servers, requests), 1000*n*optimum(servers, requests))
	check(t, synthetic.Rand(1), servers, requests)
}

func TestRobustMeetsTheLowerBoundOnTheStar(t *testing.T) {
	const n = 8
	var spokes []kernel.Edge
	var ids []float64
	for leaf := range n {
		spokes, ids = append(spokes, kernel.Edge{From: n, To: leaf, Length: 1}), append(ids, float64(leaf))
	}
	star := points(must(kernel.NewTree(n+1, spokes)), 1, append(ids, n)...)
	rng := synthetic.Rand(1)
	requireMean(t, 2*(1+1.0/n)*harmonic(n)-3, sample(8000, func(Option) float64 {
		arrivals := rng.Perm(n)
		arrivals[rng.IntN(n)] = n // the centre, in place of a random leaf
		return cost(t, NewRobust, first(star, n), star.Select(arrivals), WithFactor(n*n+1))
	}))
}

func TestPermutationAlwaysHoldsAnOptimalSet(t *testing.T) {
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		servers, requests := draw(35), draw(30)
		serverOf, _ := run(t, NewPermutation, servers, requests, WithFactor(50))
		for n := 1; n <= len(serverOf); n++ {
			soFar := first(requests, n)
			requireAtMost(t, optimum(servers, soFar), optimum(servers.Select(serverOf[:n]), soFar))
		}
	}, metricSpaces, otherSpaces)
}
