package bench_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

// span returns the points from first to end, with no road search remembered.
func span(points *kernel.Points, first, end int) *kernel.Points {
	indices := make([]int, end-first)
	for k := range indices {
		indices[k] = first + k
	}
	return points.Select(indices)
}

// timeRuns times whole runs with no history, and reports their cost too.
func timeRuns(b *testing.B, build online.Constructor, servers, requests *kernel.Points) {
	total := 0.0
	for b.Loop() {
		matcher, err := build(b.Context(), span(servers, 0, servers.Len()))
		stopOn(b, err)
		total = 0
		for i := range requests.Len() {
			match, err := matcher.Match(b.Context(), requests.At(i))
			stopOn(b, err)
			total += match.Cost
		}
	}
	b.ReportMetric(total, "cost")
	reportRequests(b, requests.Len())
}

// BenchmarkPricedInNewYork serves n drop-offs to the n pickups that follow their trips.
func BenchmarkPricedInNewYork(b *testing.B) {
	shareddata.Path(b, "data/fleet")
	for _, size := range []int{900, 4000, 9000} {
		n := benchmarkSize(size)
		dropoffs, pickups, err := datasets.NewYorkRides(2 * n)
		require.NoError(b, err)
		servers, requests := span(dropoffs, 0, n), span(pickups, n, 2*n)
		b.Run(fmt.Sprintf("n=%d", size), func(b *testing.B) { timeRuns(b, online.NewPriced, servers, requests) })
		if size != 4000 {
			continue
		}
		coords := []float64{0, 0} // where a failed position fix puts a taxi
		for j := 1; j < n; j++ {
			coords = append(coords, servers.At(j)...)
		}
		strayed, err := kernel.NewPoints(kernel.GreatCircle, 2, coords)
		require.NoError(b, err)
		b.Run(fmt.Sprintf("n=%d,outlier", size), func(b *testing.B) { timeRuns(b, online.NewPriced, strayed, requests) })
	}
}

// BenchmarkRoadGrid serves the first 1,000 requests from 10,000 servers on a million nodes.
func BenchmarkRoadGrid(b *testing.B) {
	side, rng := benchmarkSize(1000), synthetic.Rand(1)
	streets, err := synthetic.Streets(side, false, func() float64 { return 1 + rng.Float64() })
	require.NoError(b, err)
	nodes := synthetic.Lattice(rng, 1, side*side)
	servers, err := nodes.Points(streets, benchmarkSize(10_000))
	require.NoError(b, err)
	requests, err := nodes.Points(streets, benchmarkSize(1000))
	require.NoError(b, err)
	for _, name := range []string{"greedy", "robust", "priced"} {
		build, err := online.Lookup(name)
		require.NoError(b, err)
		b.Run(name, func(b *testing.B) { timeRuns(b, build, servers, requests) })
	}
}
