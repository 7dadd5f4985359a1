package bench

import (
	"math/rand/v2"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// starWorkload is the lower bound for random arrival in Raghvendra, "A Robust
// and Optimal Online Algorithm for Minimum Metric Bipartite Matching". Its
// optimum is 1. Nodes 0 to n-1 are the leaves and node n is the centre.
func starWorkload(rng *rand.Rand, n int) (*Workload, error) {
	spokes := make([]kernel.Edge, n)
	leaves := make([]int, n)
	ids := make([]float64, n+1)
	for leaf := range n {
		spokes[leaf] = kernel.Edge{From: n, To: leaf, Length: 1}
		leaves[leaf] = leaf
		ids[leaf] = float64(leaf)
	}
	ids[n] = float64(n)
	star, err := kernel.NewTree(n+1, spokes)
	if err != nil {
		return nil, err
	}
	nodes, err := kernel.NewPoints(star, 1, ids)
	if err != nil {
		return nil, err
	}

	arrivals := rng.Perm(n)
	arrivals[rng.IntN(n)] = n
	return &Workload{
		Servers:  nodes.Select(leaves),
		Requests: nodes.Select(arrivals),
		History:  synthetic.Resample(rng, nodes, historyPerRequest*n),
	}, nil
}

// badLineWorkload puts requests at 2, 3, 5, 9, … and servers at the same places,
// but with 0 for 2. The optimum is 2. Greedy finds each request's own server
// taken and the next one just nearer than 0, until the last has to go back.
func badLineWorkload(rng *rand.Rand, n int) (*Workload, error) {
	const (
		// Chains stay short so that every coordinate and total is exact.
		chainLength = 20
		chainGap    = 4 << chainLength
	)
	serverAt, requestAt := make([]float64, n), make([]float64, n)
	for i := range n {
		origin, link := float64(i/chainLength)*chainGap, i%chainLength
		requestAt[i] = origin + float64(int(1)<<link+1)
		serverAt[i] = requestAt[i]
		if link == 0 {
			serverAt[i] = origin
		}
	}
	servers, err := kernel.NewPoints(kernel.Euclidean, 1, serverAt)
	if err != nil {
		return nil, err
	}
	requests, err := kernel.NewPoints(kernel.Euclidean, 1, requestAt)
	if err != nil {
		return nil, err
	}
	history := synthetic.Resample(rng, requests, historyPerRequest*n)
	return &Workload{Servers: servers, Requests: requests, History: history}, nil
}
