package online

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// A listener notes the last place that its matcher was given.
type listener struct {
	Matcher
	place []float64
}

func (l *listener) Match(ctx context.Context, request []float64) (Match, error) {
	l.place = slices.Clone(request)
	return l.Matcher.Match(ctx, request)
}

func TestRelocatedMakesRequestsUniformAtTheLeastCost(t *testing.T) {
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		const n = 6
		servers, history := draw(n), draw(n).Select([]int{0, 0, 0, 1, 1, 2})
		var moves []float64
		targets := sample(1600, func(seed Option) float64 {
			inner := new(listener)
			m := must(Relocated(func(ctx context.Context, p *kernel.Points, opts ...Option) (Matcher, error) {
				require.Same(t, servers, must(newSetup("inner", p, opts)).demand.places)
				inner.Matcher = must(NewGreedy(ctx, p))
				return inner, nil
			})(t.Context(), servers, WithHistory(history), seed))
			request := history.At(rng.IntN(n))
			match := must(m.Match(t.Context(), request))
			require.Equal(t, servers.At(match.Server), inner.place)
			moves = append(moves, match.Cost)
			return float64(match.Server)
		})
		requireUniform(t, n, targets)
		requireMean(t, optimum(servers, history)/n, moves)
	}, only("plane", "line", "squared"))
}

// skewedTreeRatio is the mean cost over the mean optimum on a random tree of n
// nodes. Servers are uniform, and the node of rank k is requested in proportion to 1/k.
func skewedTreeRatio(t testing.TB, construct Constructor, n, trials int) float64 {
	var paid, best float64
	for trial := range uint64(trials) {
		rng := synthetic.Rand(trial)
		var edges []kernel.Edge
		for child := 1; child < n; child++ {
			edges = append(edges, kernel.Edge{From: rng.IntN(child), To: child, Length: 1 + rng.Float64()})
		}
		tree, ranked := must(kernel.NewTree(n, edges)), rng.Perm(n)
		skewed := func(rng *rand.Rand) []float64 {
			return []float64{float64(ranked[int(math.Pow(float64(n+1), rng.Float64()))-1])}
		}
		places, weights := make([]float64, n), make([]float64, n)
		for k, node := range ranked {
			places[k], weights[k] = float64(node), math.Log(float64(k+2)/float64(k+1))
		}
		servers := lattice(tree, 1, n)(rng)(n)
		requests := must(drawPlaces(t.Context(), servers, nil, n, skewed, rng))
		paid += cost(t, construct, servers, requests, WithWeightedHistory(points(tree, 1, places...), weights), WithSeed(trial))
		best += optimum(servers, requests)
	}
	return paid / best
}

func TestRelocatedSOARLevelsOffOnTrees(t *testing.T) {
	construct := must(Lookup("relocated:lifted:soar"))
	requireAtMost(t, 1.25*skewedTreeRatio(t, construct, 32, 40), skewedTreeRatio(t, construct, 128, 8))
}

func BenchmarkRelocatedSOAROnTrees(b *testing.B) {
	for _, n := range []int{64, 512} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(skewedTreeRatio(b, must(Lookup("relocated:lifted:soar")), n, 100), "cost/optimum")
			}
		})
	}
}
