package online

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

func TestHierarchicalFollowsItsRule(t *testing.T) {
	// Eight servers on [0, 8] make eight cells of width 1.
	servers := points(kernel.Euclidean, 1, 0, 2.5, 4.1, 6.1, 6.5, 6.9, 7.5, 8)
	serverOf, _ := run(t, NewHierarchical, servers, points(kernel.Euclidean, 1,
		3.9, // climbs once to 2.5, though 4.1 is nearer
		-50, // is clamped into the first cell
		1,   // climbs to the root, then enters the fuller [6, 8] and [6, 7]
		6.8, // takes the nearest in its own cell
		5.5, // climbs once to 4.1
		1,   // now [7, 8] is the fuller
	))
	require.Equal(t, []int{1, 0, 3, 5, 2, 6}, serverOf)
}

func TestHierarchicalRatioRisesSlowly(t *testing.T) {
	if testing.Short() {
		t.Skip("solves a large assignment")
	}
	draw := cube(kernel.Euclidean, 3)(synthetic.Rand(1))
	servers, requests := draw(4096), draw(4096)
	require.InDelta(t, 2.3, cost(t, NewHierarchical, servers, requests)/optimum(servers, requests), 0.2)
}

func TestHierarchicalHasNoSeamAtTheDateLine(t *testing.T) {
	rng := synthetic.Rand(1)
	coords := make([]float64, 2*128)
	for i := range coords {
		coords[i] = 2*rng.Float64() - 1
	}
	pairsAround := func(meridian float64) []int {
		moved := slices.Clone(coords)
		for i := 1; i < len(moved); i += 2 {
			moved[i] = math.Remainder(moved[i]+meridian, 360)
		}
		serverOf, _ := run(t, NewHierarchical, points(kernel.GreatCircle, 2, moved[:128]...), points(kernel.GreatCircle, 2, moved[128:]...))
		return serverOf
	}
	require.Equal(t, pairsAround(0), pairsAround(180))
}
