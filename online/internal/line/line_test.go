package line

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
)

const places, draws = 12, 100_000

// onLattice draws positions with many duplicates.
func onLattice(rng *rand.Rand, n int) []float64 {
	positions := make([]float64, n)
	for i := range positions {
		positions[i] = float64(rng.IntN(places))
	}
	return positions
}

// earthMover is the least cost of evening out a surplus at each place.
func earthMover(surplus [places]float64) (cost float64) {
	carried := 0.0
	for _, s := range surplus {
		carried += s
		cost += math.Abs(carried)
	}
	return cost
}

func TestNearestEqualsAScan(t *testing.T) {
	rng := seeds.NewRand(1)
	for range 200 {
		positions := onLattice(rng, 1+rng.IntN(1+rng.IntN(150)))
		order := Sort(positions)
		for x := -1.0; x <= places; x += 0.5 {
			want := 0
			for i, p := range positions {
				if math.Abs(p-x) < math.Abs(positions[want]-x) {
					want = i
				}
			}
			require.Equal(t, want, order.Nearest(x), "%v in %v", x, positions)
		}
	}
}

func TestFairUsesFreeServersEquallyAtLeastCost(t *testing.T) {
	const n = 17
	rng := seeds.NewRand(2)
	positions := onLattice(rng, n)
	fair, free := NewFair(Sort(positions)), rng.Perm(n)
	for ; len(free) > 0; free = free[1:] {
		var surplus [places]float64
		want := make([]float64, n)
		for _, p := range positions {
			surplus[int(p)] -= 1.0 / n
		}
		for _, server := range free {
			want[server] = 1 / float64(len(free))
			surplus[int(positions[server])] += want[server]
		}
		got, cost := make([]float64, n), 0.0
		for i := range draws {
			server := fair.Draw(i%n, rng)
			got[server] += 1.0 / draws
			cost += math.Abs(positions[server]-positions[i%n]) / draws
		}
		require.InDeltaSlice(t, want, got, 0.005)
		require.InDelta(t, earthMover(surplus), cost, 0.02)
		fair.Take(free[0])
	}
}

func TestTransportUsesServersEquallyAtLeastCost(t *testing.T) {
	const n = 9
	rng := seeds.NewRand(3)
	types, shares, servers := []float64{7, 0, 11, 3}, []float64{0.4, 0.3, 0.25, 0.05}, onLattice(rng, n)
	plan := NewTransport(Sort(types), shares, Sort(servers))

	var surplus [places]float64
	got, cost := make([]float64, n), 0.0
	for typ, share := range shares {
		surplus[int(types[typ])] -= share
		for range draws {
			server := plan.Draw(typ, rng)
			got[server] += share / draws
			cost += math.Abs(servers[server]-types[typ]) * share / draws
		}
	}
	for server, p := range servers {
		surplus[int(p)] += 1.0 / n
		require.InDelta(t, 1.0/n, got[server], 0.003)
	}
	require.InDelta(t, earthMover(surplus), cost, 0.02)
}

func TestRanksAcrossManyWords(t *testing.T) {
	rng := seeds.NewRand(4)
	for _, n := range []int{64, 256, 330} {
		fair, free := NewFair(Sort(make([]float64, n))), rng.Perm(n) // equal places rank by index
		for ; len(free) > 0; free = free[1:] {
			for below, rank := range slices.Sorted(slices.Values(free)) {
				require.True(t, fair.nthFree(below) == rank && fair.takenBelow(rank) == rank-below)
			}
			fair.Take(free[0])
		}
	}
}
