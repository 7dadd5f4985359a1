// Package typegraphs holds the inputs of online stochastic matching that the benchmarks use.
package typegraphs

import (
	"fmt"
	"slices"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/stochastic"
)

// A Graph is an input of online stochastic matching in which each node is
// a type of rate 1, and also a bin.
type Graph struct {
	Name  string
	Nodes int
	Edges []stochastic.Edge
	// Published holds the ratios in "Online Matching Meets Sampling Without
	// Replacement", for the graphs that it covers.
	Published map[stochastic.Policy]float64
}

// Build returns the graph in the form that the policies take.
func (t Graph) Build() (*stochastic.Graph, error) {
	return stochastic.NewGraph(slices.Repeat([]float64{1}, t.Nodes), t.Nodes, t.Edges)
}

// Real reads three graphs from Rossi and Ahmed's Network Repository.
func Real() ([]Graph, error) {
	published := func(twoChoice, ranking, minDegree, proportional, regularized float64) map[stochastic.Policy]float64 {
		return map[stochastic.Policy]float64{
			stochastic.TwoChoice: twoChoice, stochastic.Ranking: ranking, stochastic.MinDegree: minDegree,
			stochastic.Proportional: proportional, stochastic.RegularizedGreedy: regularized,
		}
	}
	graphs := []Graph{
		{Name: "socfb-Caltech36", Nodes: 769, Published: published(0.786, 0.859, 0.879, 0.929, 0.928)},
		{Name: "bio-CE-PG", Nodes: 1871, Published: published(0.836, 0.944, 0.955, 0.962, 0.990)},
		{Name: "econ-beause", Nodes: 507, Published: published(0.780, 0.936, 0.952, 0.959, 0.962)},
	}
	for k := range graphs {
		var err error
		if graphs[k].Edges, err = readEdges("typegraphs/" + graphs[k].Name + ".edges.csv"); err != nil {
			return nil, err
		}
	}
	return graphs, nil
}

// readEdges reads pairs of node numbers, which count from 1.
func readEdges(name string) ([]stochastic.Edge, error) {
	numbers, err := datasets.Numbers(name, "type,bin")
	if err != nil {
		return nil, err
	}
	if len(numbers)%2 != 0 {
		return nil, fmt.Errorf("%w: an edge in %s lacks its bin", kernel.ErrInvalid, name)
	}
	var edges []stochastic.Edge
	for pair := range slices.Chunk(numbers, 2) {
		edges = append(edges, stochastic.Edge{Type: int(pair[0]) - 1, Bin: int(pair[1]) - 1})
	}
	return edges, nil
}

// Random joins each type to degree uniformly random bins.
func Random(nodes, degree int, seed uint64) Graph {
	rng := seeds.NewRand(seed)
	edges := make([]stochastic.Edge, nodes*degree)
	for k := range edges {
		edges[k] = stochastic.Edge{Type: k / degree, Bin: rng.IntN(nodes)}
	}
	return Graph{Name: fmt.Sprintf("random, degree %d", degree), Nodes: nodes, Edges: edges}
}
