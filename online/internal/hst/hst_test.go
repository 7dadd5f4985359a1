package hst

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/kernel"
)

func drawPoints(tb testing.TB, metric kernel.Metric, dim, n int, coordinate func(i int) float64) *kernel.Points {
	tb.Helper()
	coords := make([]float64, n*dim)
	for i := range coords {
		coords[i] = coordinate(i)
	}
	points, err := kernel.NewPoints(metric, dim, coords)
	require.NoError(tb, err)
	return points
}

// spaces returns metric spaces of n ≤ 1000 points.
func spaces(tb testing.TB, n int) map[string]*kernel.Points {
	tb.Helper()
	rng := seeds.NewRand(1)
	uniform := func(int) float64 { return rng.Float64() }
	index := func(i int) float64 { return float64(i) }
	var edges []kernel.Edge
	for v := 1; v < n; v++ {
		edges = append(edges, kernel.Edge{From: rng.IntN(v), To: v, Length: float64(rng.IntN(4))})
	}
	tree, err := kernel.NewTree(n, edges)
	require.NoError(tb, err)
	ring, err := kernel.NewNetwork(n, append(edges, kernel.Edge{From: 0, To: n - 1, Length: 1}), false)
	require.NoError(tb, err)
	return map[string]*kernel.Points{
		"plane":       drawPoints(tb, kernel.Euclidean, 2, n, uniform),
		"high-dim":    drawPoints(tb, kernel.Euclidean, 32, n, uniform),
		"even line":   drawPoints(tb, kernel.Euclidean, 1, n, index),
		"exponential": drawPoints(tb, kernel.Euclidean, 1, n, func(i int) float64 { return math.Ldexp(1, (i-n/2)*(2000/n)) }),
		"duplicates":  drawPoints(tb, kernel.Manhattan, 2, n, func(int) float64 { return float64(rng.IntN(5)) }),
		"globe":       drawPoints(tb, kernel.GreatCircle, 2, n, func(i int) float64 { return (rng.Float64() - 0.5) * float64(180+i%2*180) }),
		"tree":        drawPoints(tb, tree, 1, n, index),
		"network":     drawPoints(tb, ring, 1, n, index),
	}
}

func embed(tb testing.TB, points *kernel.Points, config Config, seed uint64) *Tree {
	tb.Helper()
	tree, err := Embed(tb.Context(), points, config, seeds.NewRand(seed))
	require.NoError(tb, err)
	return tree
}

// nearestOthers returns the pairs that a tree stretches most: for each point,
// the nearest one at another place.
func nearestOthers(s space) []int {
	nearest, row := make([]int, s.size), make([]float64, s.size)
	for i := range nearest {
		_ = s.row(context.Background(), row, i)
		others := slices.DeleteFunc(slices.Clone(row), func(distance float64) bool { return distance == 0 })
		nearest[i] = slices.Index(row, slices.Min(others))
	}
	return nearest
}

func TestNoDistanceShrinksAndTheMeanStretchIsLogarithmic(t *testing.T) {
	const n = 64
	trees := 100
	if testing.Short() {
		trees = 10
	}
	for name, points := range spaces(t, n) {
		for _, config := range []Config{
			{Base: 2}, {Base: 5}, {Base: 2, Shallow: true}, {Base: 2, Shallow: true, Doubled: true, Gap: 0.3},
		} {
			s := newSpace(points, config)
			neighbour, stretch := nearestOthers(s), 0.0
			for seed := range uint64(trees) {
				tree := embed(t, points, config, seed)
				for i, near := range neighbour {
					stretch += tree.Distance(i, near) / s.distance(i, near) / float64(trees*s.size)
					for j := range i {
						if got, want := tree.Distance(i, j), s.distance(i, j); got < want*(1-1e-14) || want == 0 && got != 0 {
							t.Fatalf("%s, %+v, seed %d: points %d and %d go from %v to %v", name, config, seed, i, j, want, got)
						}
					}
				}
			}
			// The k-th nearest centre parts a pair with chance at most 1/k, at
			// radii r that fall between its two distances, with density 1/(r ln b).
			// The path is then at most 2b·r·b/(b−1) long.
			b, harmonic := config.Base, 1+math.Log(float64(s.size))
			require.Less(t, stretch, 2*b*b/(b-1)/math.Log(b)*harmonic, "%s, %+v", name, config)
		}
	}
}

func TestShallowTreesHaveLogarithmicHeight(t *testing.T) {
	const n = 512
	all := spaces(t, n)
	for name, points := range all {
		for seed := range uint64(5) {
			tree := embed(t, points, Config{Base: 2, Shallow: true}, seed)
			require.LessOrEqual(t, tree.Height(), 9, name)
			require.Less(t, len(tree.Parent), 2*n, name)
		}
	}
	require.Greater(t, embed(t, all["exponential"], Config{Base: 2}, 1).Height(), n/2, "it is the cut that bounds the height")
}

// The clusters of the definition, level by level, must be those of the tree.
func TestTreeFollowsTheDefinition(t *testing.T) {
	const n, base = 40, 3
	points := spaces(t, n)["plane"]
	for seed := range uint64(20) {
		rng := seeds.NewRand(seed)
		beta, order := math.Pow(base, rng.Float64()), rng.Perm(n)
		centre := func(i int, radius float64) int {
			return slices.IndexFunc(order, func(c int) bool { return points.Cost(points.At(c), i) <= radius })
		}
		tree := embed(t, points, Config{Base: base}, seed)
		for i := range n {
			for j := range i {
				radius := beta * base
				for centre(i, radius/base) == centre(j, radius/base) {
					radius /= base
				}
				require.InEpsilon(t, 2*radius*base/(base-1), tree.Distance(i, j), 1e-12)
			}
		}
	}
}

func TestPrunedSearchMakesTheSameClaims(t *testing.T) {
	for name, points := range spaces(t, 300) {
		s := newSpace(points, Config{Doubled: true, Gap: 0.1})
		radii, order := drawRadii(2, seeds.NewRand(1)), seeds.NewRand(2).Perm(s.size)
		plain, pruned := newCarving(s.size, radii), newCarving(s.size, radii)
		require.NoError(t, plain.carveByRows(t.Context(), s, order))
		require.NoError(t, pruned.carveByVantage(t.Context(), s, order))
		for level, want := range plain.claims {
			got := pruned.claims[level]
			for _, claims := range [][]claim{want, got} {
				slices.SortFunc(claims, func(a, b claim) int { return int(a.point - b.point) })
			}
			require.Equal(t, want, got, name)
		}
	}
}

func TestPartsOfANetworkMeetAtInfinity(t *testing.T) {
	islands, err := kernel.NewNetwork(5, []kernel.Edge{{From: 0, To: 1, Length: 1}, {From: 2, To: 3, Length: 1}, {From: 3, To: 4, Length: 1}}, false)
	require.NoError(t, err)
	points := drawPoints(t, islands, 1, 5, func(i int) float64 { return float64(i) })
	for _, shallow := range []bool{false, true} {
		tree := embed(t, points, Config{Base: 2, Shallow: shallow}, 1)
		require.True(t, math.IsInf(tree.Distance(0, 2), 1))
		require.Less(t, tree.Distance(0, 1)+tree.Distance(2, 4), 100.0)
	}
}

func TestOnePlaceIsOneNode(t *testing.T) {
	for n := range 3 {
		tree := embed(t, drawPoints(t, kernel.Euclidean, 2, n, func(int) float64 { return 7 }), Config{Base: 2}, 1)
		require.Equal(t, &Tree{Parent: []int{-1}, Length: []float64{0}, NodeOf: make([]int, n)}, tree)
	}
}

func TestEmbedRefusesBadInput(t *testing.T) {
	points := spaces(t, 10)["plane"]
	for _, config := range []Config{{Base: 1}, {Base: math.NaN()}, {Base: math.Inf(1)}, {Base: 2, Doubled: true, Gap: -1}} {
		_, err := Embed(t.Context(), points, config, seeds.NewRand(1))
		require.ErrorIs(t, err, kernel.ErrInvalid)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Embed(ctx, points, Config{Base: 2}, seeds.NewRand(1))
	require.ErrorIs(t, err, context.Canceled)
}

func TestEveryStageOfALargeEmbeddingLooksAtTheContext(t *testing.T) {
	const n = 4 * stepsPerLook
	rng := rand.New(rand.NewPCG(1, 1))
	points := drawPoints(t, kernel.Euclidean, 2, n, func(int) float64 { return rng.Float64() })
	for _, polls := range []int{1, 3, 20, 400} {
		_, err := Embed(solvertest.CancelAfter(t, polls), points, Config{Base: 2}, seeds.NewRand(1))
		require.ErrorIs(t, err, context.Canceled, "after %d polls", polls)
	}

	// The first sort alone takes n log n steps, and must not be seen through.
	tree := make([]vantage, n)
	for i := range tree {
		tree[i].point = i
	}
	w := &watch{ctx: solvertest.CancelAfter(t, 6)}
	arrange(w, newSpace(points, Config{}), tree)
	require.ErrorIs(t, w.err, context.Canceled)
	require.Less(t, w.steps, 6*stepsPerLook+3*n)
}

func BenchmarkEmbed(b *testing.B) {
	for _, n := range []int{1999, 2000, 20_000, 200_000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			points := drawPoints(b, kernel.Euclidean, 2, n, func(int) float64 { return rng.Float64() })
			for b.Loop() {
				embed(b, points, Config{Base: 2, Shallow: true}, 1)
			}
		})
	}
}
