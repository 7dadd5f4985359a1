package main

import (
	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/bench/internal/probe"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/structured"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// A series is one kind of task, at any size.
type series struct {
	name string
	task func(n int) (probe.Task, error)
}

var (
	newYorkAssignment = caseSeries("assignment, New York", structured.NewYorkAssignment)
	newYorkTransport  = caseSeries("transport, New York", structured.NewYorkTransport)
	neighbours        = caseSeries("transport, sparse neighbours", structured.Neighbours)

	newYorkPriced = series{"`priced`, New York", func(n int) (probe.Task, error) {
		servers, requests, err := newYorkRun(n)
		if err != nil {
			return probe.Task{}, err
		}
		return probe.Online("priced", servers, requests, nil), nil
	}}

	uniformFairBias = fairBiasSeries("uniform points", func(n int) (*kernel.Points, error) {
		return synthetic.Cube(synthetic.Rand(seed), 2).Points(kernel.Euclidean, n)
	})
	newYorkFairBias = fairBiasSeries("New York", func(n int) (*kernel.Points, error) {
		dropoffs, _, err := datasets.NewYorkRides(n)
		return dropoffs, err
	})
)

func caseSeries(name string, c structured.Case) series {
	return series{name, func(n int) (probe.Task, error) {
		p, err := c.Problem(n, seed)
		if err != nil {
			return probe.Task{}, err
		}
		if p.Transport {
			return probe.Offline(probe.Transport, p.Costs, p.Supply, p.Demand), nil
		}
		return probe.Offline(probe.Assign, p.Costs, nil, nil), nil
	}}
}

// familySeries assigns a standard family, from its matrix or from its points.
func familySeries(family datasets.Family, stored bool) series {
	name := "assignment, " + family.Name
	if !stored {
		name += ", from points"
	}
	return series{name, func(n int) (_ probe.Task, err error) {
		var costs kernel.Costs
		if stored {
			costs, err = family.Matrix(n, seed)
		} else {
			costs, err = family.Costs(n, seed)
		}
		if err != nil {
			return probe.Task{}, err
		}
		return probe.Offline(probe.Assign, costs, nil, nil), nil
	}}
}

// uniformRun serves a share of n uniform requests with n uniform servers.
func uniformRun(algorithm string, share float64, note string) series {
	return series{"`" + algorithm + "`, uniform points" + note, func(n int) (probe.Task, error) {
		w, err := bench.Generate("uniform", n, seed)
		if err != nil {
			return probe.Task{}, err
		}
		if algorithm != "soar" {
			w.History = nil
		}
		return probe.Online(algorithm, w.Servers, prefix(w.Requests, int(share*float64(n))), w.History), nil
	}}
}

// fairBiasSeries has its requests at the servers' places.
func fairBiasSeries(name string, places func(n int) (*kernel.Points, error)) series {
	return series{"`fair-bias`, " + name, func(n int) (probe.Task, error) {
		servers, err := places(n)
		if err != nil {
			return probe.Task{}, err
		}
		return probe.Online("fair-bias", servers, synthetic.Resample(synthetic.Rand(seed+1), servers, n), nil), nil
	}}
}

// newYorkRun has the first n drop-offs as servers, and the n pickups after those as requests.
func newYorkRun(n int) (servers, requests *kernel.Points, err error) {
	dropoffs, pickups, err := datasets.NewYorkRides(2 * n)
	if err != nil {
		return nil, nil, err
	}
	later := make([]int, n)
	for i := range later {
		later[i] = n + i
	}
	return prefix(dropoffs, n), pickups.Select(later), nil
}

// roadTask runs greedy on a square grid of roads with random lengths. It has a
// server for each hundred nodes, and a request for each thousand.
func roadTask(side int) probe.Task {
	nodes, rng := side*side, synthetic.Rand(seed)
	t := probe.Task{Solver: "greedy", Rows: nodes / 1000, Cols: nodes / 100, Dim: 1, Nodes: nodes}
	for node := range nodes {
		if node%side > 0 {
			t.Roads = append(t.Roads, kernel.Edge{From: node - 1, To: node, Length: 1 + rng.Float64()})
		}
		if node >= side {
			t.Roads = append(t.Roads, kernel.Edge{From: node - side, To: node, Length: 1 + rng.Float64()})
		}
	}
	for range t.Rows {
		t.From = append(t.From, float64(rng.IntN(nodes)))
	}
	for range t.Cols {
		t.To = append(t.To, float64(rng.IntN(nodes)))
	}
	return t
}
