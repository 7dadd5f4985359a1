package seeds

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNeighbouringSeedsShareNoStream(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(100) {
		for n := range uint64(100) {
			seen[Derive(seed, n)] = true
		}
	}
	require.Len(t, seen, 100*100)
}

func TestFirstDrawsOfNeighbouringSeedsAreUncorrelated(t *testing.T) {
	const pairs = 20_000
	var covariance float64
	for seed := range uint64(pairs) {
		covariance += (NewRand(seed).Float64() - 0.5) * (NewRand(seed+1).Float64() - 0.5) / pairs
	}
	require.InDelta(t, 0, 12*covariance, 0.03)
}
