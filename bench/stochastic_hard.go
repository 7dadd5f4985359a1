package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/stochastic"
)

var stochasticKinds = []struct {
	name                 string
	fewestBins, mostBins int
	generate             func(n int) (*StochasticWorkload, error)
}{
	{"small-rates", 1, 300, smallRates},
	{"wildcards", 1, 10_000_000, wildcards},
	{"cuckoo", 3, 10_000_000, cuckoo},
	{"triples", 3, 10_000_000, triples},
}

// StochasticKinds returns the kinds that [GenerateStochastic] knows.
func StochasticKinds() []string {
	var names []string
	for _, kind := range stochasticKinds {
		names = append(names, kind.name)
	}
	return names
}

// GenerateStochastic returns a hard workload with n bins, from section 5 of
// Manshadi, Oveis Gharan and Saberi. As n grows, the best ratio to the optimum
// comes to a limit:
//
//   - "small-rates": 1 − 1/e, for policies that do not adapt. It has n³ edges.
//   - "wildcards": 1 − 1/e², for every policy, although the rates are whole.
//   - "cuckoo": 0.823, for every policy. Its types are drawn as they arrive.
//   - "triples": 0.860, for every policy. Only 0.9n balls arrive.
func GenerateStochastic(kind string, n int) (*StochasticWorkload, error) {
	index := slices.Index(StochasticKinds(), kind)
	if index < 0 {
		return nil, fmt.Errorf("%w: there is no stochastic workload %q; there are %s",
			kernel.ErrInvalid, kind, strings.Join(StochasticKinds(), ", "))
	}
	chosen := stochasticKinds[index]
	if n < chosen.fewestBins {
		return nil, fmt.Errorf("%w: n is %d, and %s needs at least %d", kernel.ErrInvalid, n, kind, chosen.fewestBins)
	}
	if n > chosen.mostBins {
		return nil, fmt.Errorf("%w: n is %d, and the most for %s is %d", kernel.ErrLimit, n, kind, chosen.mostBins)
	}
	return chosen.generate(n)
}

// smallRates is Proposition 5.1: n² types of rate 1/n, each adjacent to all.
func smallRates(n int) (*StochasticWorkload, error) {
	edges := make([]stochastic.Edge, 0, n*n*n)
	for y := range n * n {
		edges = joinToAll(edges, y, n)
	}
	return listed(slices.Repeat([]float64{1 / float64(n)}, n*n), n, edges)
}

// wildcards is Proposition 5.2: each bin has a type of its own, and n/e more
// types are adjacent to all. Those are equal, so one type of that rate serves.
func wildcards(n int) (*StochasticWorkload, error) {
	edges := make([]stochastic.Edge, n, 2*n)
	for y := range edges {
		edges[y] = stochastic.Edge{Type: y, Bin: y}
	}
	rates := append(slices.Repeat([]float64{1}, n), math.Round(float64(n)/math.E))
	return listed(rates, n, joinToAll(edges, n, n))
}

// cuckoo is Proposition 5.3: a ball is adjacent to two random bins, to three,
// or to all. There are just as many of the first two kinds as still fit.
func cuckoo(n int) (*StochasticWorkload, error) {
	// The highest load at which cuckoo hashing with 2.5 choices places every key.
	const threshold = 0.81034
	const wildcard = 0
	return &StochasticWorkload{drawUnlisted: func(seed uint64) (*stochastic.Graph, []int, error) {
		rng := seeds.NewRand(seed)
		edges, rates, balls := joinToAll(nil, wildcard, n), []float64{0}, make([]int, n)
		for k := range balls {
			if rng.Float64() >= threshold {
				balls[k] = wildcard
				rates[wildcard]++
				continue
			}
			balls[k], rates = len(rates), append(rates, 1)
			edges = joinToSome(edges, balls[k], n, 2+rng.IntN(2), rng)
		}
		graph, err := stochastic.NewGraph(rates, n, edges)
		return graph, balls, err
	}}, nil
}

// triples is the example before Proposition 5.3: 0.9n balls, each adjacent to three random bins.
func triples(n int) (*StochasticWorkload, error) {
	return &StochasticWorkload{drawUnlisted: func(seed uint64) (*stochastic.Graph, []int, error) {
		rng, balls := seeds.NewRand(seed), make([]int, 9*n/10)
		var edges []stochastic.Edge
		for k := range balls {
			balls[k], edges = k, joinToSome(edges, k, n, 3, rng)
		}
		graph, err := stochastic.NewGraph(slices.Repeat([]float64{1}, len(balls)), n, edges)
		return graph, balls, err
	}}, nil
}

// joinToSome joins a type to that many different bins, at random.
func joinToSome(edges []stochastic.Edge, typ, bins, choices int, rng *rand.Rand) []stochastic.Edge {
	for first := len(edges); len(edges) < first+choices; {
		if edge := (stochastic.Edge{Type: typ, Bin: rng.IntN(bins)}); !slices.Contains(edges[first:], edge) {
			edges = append(edges, edge)
		}
	}
	return edges
}

func joinToAll(edges []stochastic.Edge, typ, bins int) []stochastic.Edge {
	for bin := range bins {
		edges = append(edges, stochastic.Edge{Type: typ, Bin: bin})
	}
	return edges
}

func listed(rates []float64, bins int, edges []stochastic.Edge) (*StochasticWorkload, error) {
	graph, err := stochastic.NewGraph(rates, bins, edges)
	if err != nil {
		return nil, err
	}
	return &StochasticWorkload{Graph: graph}, nil
}
