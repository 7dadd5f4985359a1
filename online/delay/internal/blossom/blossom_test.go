package blossom

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

var inf = math.Inf(1)

func symmetric(tb testing.TB, n int, cost func(i, j int) float64) *kernel.Matrix {
	tb.Helper()
	data := make([]float64, n*n)
	for i := range n {
		for j := range i {
			data[i*n+j] = cost(i, j)
			data[j*n+i] = data[i*n+j]
		}
	}
	costs, err := kernel.WrapMatrix(n, n, data)
	require.NoError(tb, err)
	return costs
}

func trials(full int) int {
	if testing.Short() {
		return full / 4
	}
	return full
}

// A family draws the costs of n vertices.
type family func(rng *rand.Rand, n int) func(i, j int) float64

func independent(draw func(rng *rand.Rand) float64) family {
	return func(rng *rand.Rand, _ int) func(i, j int) float64 {
		return func(int, int) float64 { return draw(rng) }
	}
}

func planar(draw func(rng *rand.Rand) (x, y float64)) family {
	return func(rng *rand.Rand, n int) func(i, j int) float64 {
		x, y := make([]float64, n), make([]float64, n)
		for i := range n {
			x[i], y[i] = draw(rng)
		}
		return func(i, j int) float64 { return math.Hypot(x[i]-x[j], y[i]-y[j]) }
	}
}

func oneIn(rng *rand.Rand, n int, rare, usual float64) float64 {
	if rng.IntN(n) == 0 {
		return rare
	}
	return usual
}

var families = map[string]family{
	"reals":     independent((*rand.Rand).Float64),
	"ties":      independent(func(rng *rand.Rand) float64 { return float64(rng.IntN(4)) }),
	"zeros":     independent(func(*rand.Rand) float64 { return 0 }),
	"tiny":      independent(func(rng *rand.Rand) float64 { return 1e-18 * rng.Float64() }),
	"huge":      independent(func(rng *rand.Rand) float64 { return oneIn(rng, 2, 1e30, rng.Float64()) }),
	"forbidden": independent(func(rng *rand.Rand) float64 { return oneIn(rng, 4, float64(rng.IntN(9)), inf) }),
	"plane":     planar(func(rng *rand.Rand) (x, y float64) { return rng.Float64(), rng.Float64() }),
	"line":      planar(func(rng *rand.Rand) (x, y float64) { return rng.Float64(), 0 }),
	"grid":      planar(func(rng *rand.Rand) (x, y float64) { return float64(rng.IntN(12)), float64(rng.IntN(12)) }),
	"clusters": planar(func(rng *rand.Rand) (x, y float64) {
		return float64(rng.IntN(4)) + rng.Float64()/50, float64(rng.IntN(4)) + rng.Float64()/50
	}),
	"outliers": planar(func(rng *rand.Rand) (x, y float64) {
		return rng.Float64() * oneIn(rng, 100, 1000, 1), rng.Float64()
	}),
}

// bruteForce returns the least cost of a matching of each size.
func bruteForce(costs kernel.Costs) []float64 {
	n, _ := costs.Dims()
	perfect := make([]float64, 1<<n)
	bySize := []float64{0}
	for set := uint(1); set < 1<<n; set++ {
		perfect[set] = inf
		u := bits.TrailingZeros(set)
		for v := u + 1; v < n; v++ {
			if set&(1<<v) != 0 {
				perfect[set] = min(perfect[set], costs.At(u, v)+perfect[set&^(1<<u|1<<v)])
			}
		}
		if size := bits.OnesCount(set) / 2; perfect[set] < inf {
			if size == len(bySize) {
				bySize = append(bySize, inf)
			}
			bySize[size] = min(bySize[size], perfect[set])
		}
	}
	return bySize
}

func measure(t *testing.T, costs kernel.Costs, m *Matching) (pairs int, cost float64) {
	t.Helper()
	for u, v := range m.Mate {
		if v >= 0 && (v == u || m.Mate[v] != u) {
			require.Failf(t, "no matching", "vertex %d in %v", u, m.Mate)
		}
		if v > u {
			pairs++
			cost += costs.At(u, v)
		}
	}
	return pairs, cost
}

func TestSolveAgreesWithBruteForce(t *testing.T) {
	for name, draw := range families {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 1))
			for trial := range trials(600) {
				n := trial % 13
				costs := symmetric(t, n, draw(rng, n))
				best := bruteForce(costs)
				neighbours := 1 + rng.IntN(5) // few, so that pricing has to find the rest

				m, err := solve(t.Context(), costs, inf, neighbours)
				require.NoError(t, err)
				pairs, cost := measure(t, costs, m)
				require.Equal(t, len(best)-1, pairs, "trial %d", trial)
				require.InDelta(t, best[pairs], cost, 1e-12*cost, "trial %d", trial)

				penalty, want := rng.Float64()*cost/float64(pairs+1)*2, inf
				for size, least := range best {
					want = min(want, least+penalty*float64(n-2*size))
				}
				m, err = solve(t.Context(), costs, penalty, neighbours)
				require.NoError(t, err)
				pairs, cost = measure(t, costs, m)
				require.InDelta(t, want, cost+penalty*float64(n-2*pairs), 1e-12*want, "trial %d", trial)
			}
		})
	}
}

// On the complete graph, check the linear program's certificate from the
// definition. Then the priced solver must reach the same cost.
func TestSolveMeetsTheDualBound(t *testing.T) {
	const n = 150
	for name, draw := range families {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(trials(4)) {
				costs := symmetric(t, n, draw(rand.New(rand.NewPCG(seed, 2)), n))
				g := newGraph(n)
				require.NoError(t, g.seed(t.Context(), costs, n))
				s := newSearch(g)
				require.NoError(t, s.run(t.Context(), inf))
				bound := dualBound(t, s, costs)

				for _, neighbours := range []int{2, firstNeighbours} {
					m, err := solve(t.Context(), costs, inf, neighbours)
					require.NoError(t, err)
					pairs, cost := measure(t, costs, m)
					require.Equal(t, n/2, pairs)
					require.InDelta(t, bound, cost, 1e-11*cost)
				}
			}
		})
	}
}

// dualBound checks that the duals are feasible, and returns their value, which
// no perfect matching can beat.
func dualBound(t *testing.T, s *search, costs kernel.Costs) float64 {
	t.Helper()
	n, rounding := len(s.mate), 1e-13*s.now
	around := make([]map[int]float64, n) // the odd sets around each vertex, with their duals
	all := map[int]float64{}
	for v := range n {
		around[v] = map[int]float64{v: s.vertexDual(v)}
		for b := s.nodes[v].parent; b >= 0; b = s.nodes[b].parent {
			z := s.nodes[b].dual.at(s.now, s.nodes[b].label)
			require.GreaterOrEqual(t, z, -rounding)
			around[v][b], all[b] = z, z
			around[v][v] -= z
		}
		all[v] = around[v][v]
	}
	leaving := func(u, v int) (sum float64) {
		for b, z := range around[u] {
			if _, inside := around[v][b]; !inside {
				sum += z
			}
		}
		return sum
	}
	for u := range n {
		for v := range u {
			if slack := costs.At(u, v) - leaving(u, v) - leaving(v, u); slack < -rounding {
				require.Failf(t, "infeasible duals", "pair %d, %d has slack %v", u, v, slack)
			}
		}
	}
	bound := 0.0
	for _, z := range all {
		bound += z
	}
	return bound
}

func TestSolveIsExactForLargeWholeNumbers(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		costs := symmetric(t, 10, func(int, int) float64 { return 1<<49 + float64(rng.IntN(8)) })
		m, err := solve(t.Context(), costs, inf, 1)
		require.NoError(t, err)
		_, cost := measure(t, costs, m)
		require.Equal(t, int64(bruteForce(costs)[5]), int64(cost))
	}
}

func TestSolveScansFewEdges(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves large graphs")
	}
	const n = 1000
	for name, draw := range families {
		m, err := Solve(t.Context(), symmetric(t, n, draw(rand.New(rand.NewPCG(4, 4)), n)), inf)
		require.NoError(t, err)
		require.Less(t, m.Rounds, 12, name)
		require.Less(t, m.Scanned, 2*n*n, name)
	}
}

func TestSolveRefusesBadInput(t *testing.T) {
	constant := func(cost float64) kernel.Costs { return symmetric(t, 4, func(int, int) float64 { return cost }) }
	oblong, err := kernel.NewMatrix(2, 3)
	require.NoError(t, err)
	for name, c := range map[string]struct {
		costs   kernel.Costs
		penalty float64
		want    error
	}{
		"NaN cost":         {constant(math.NaN()), inf, kernel.ErrInvalid},
		"negative cost":    {constant(-1), inf, kernel.ErrInvalid},
		"overflowing cost": {constant(1e308), inf, kernel.ErrLimit},
		"NaN penalty":      {constant(1), math.NaN(), kernel.ErrInvalid},
		"not square":       {oblong, inf, kernel.ErrInvalid},
	} {
		_, err := Solve(t.Context(), c.costs, c.penalty)
		require.ErrorIs(t, err, c.want, name)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Solve(ctx, constant(1), inf)
	require.ErrorIs(t, err, context.Canceled)
}

func BenchmarkSolve(b *testing.B) {
	for _, name := range []string{"reals", "ties", "plane", "line", "grid", "clusters", "outliers"} {
		for _, n := range []int{500, 4000} {
			b.Run(fmt.Sprintf("%s/n=%d", name, n), func(b *testing.B) {
				costs := symmetric(b, n, families[name](rand.New(rand.NewPCG(5, 5)), n))
				for b.Loop() {
					m, err := Solve(b.Context(), costs, inf)
					require.NoError(b, err)
					b.ReportMetric(float64(m.Rounds), "rounds")
					b.ReportMetric(float64(m.Scanned), "edges")
				}
			})
		}
	}
}
