package online

import (
	"context"
	"errors"

	"github.com/onmatch/onmatch/dijkstra"
	"github.com/onmatch/onmatch/kernel"
)

// NewRobust returns the matcher of Raghvendra's "A Robust and Optimal Online
// Algorithm for Minimum Metric Bipartite Matching". It keeps an offline matching
// of the requests so far, augments it along the path of least t-net-cost, and
// takes the free server at that path's end. [WithFactor] sets t.
//
// In a metric, with as many requests as servers and c = 2/(t−1), it pays at most
// (2+c)n − (1+c) times the optimum, and on average over a random order of
// arrival at most (2+c)Hₙ − (1+c) times.
func NewRobust(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
	return algorithm{name: "robust", nearby: true, newRule: newRobust}.build(ctx, servers, opts)
}

// NewPermutation returns [NewRobust] with t = 1, whatever the options say. The
// servers that it has taken are always an optimal set for the requests so far,
// and in a metric it pays at most 2n − 1 times the optimum.
func NewPermutation(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
	return algorithm{name: "permutation", nearby: true, newRule: func(ctx context.Context, s *setup) (rule, error) {
		s.factor = 1
		return newRobust(ctx, s)
	}}.build(ctx, servers, opts)
}

type robust struct {
	offline *dijkstra.Graph
	// A path may end at a server that is forbidden to the request at its start.
	// Only then do the servers taken differ from those of the offline matching.
	servers *handout
}

func newRobust(ctx context.Context, s *setup) (rule, error) {
	offline, err := dijkstra.NewContext(ctx, s.servers, s.factor)
	if err != nil {
		return nil, err
	}
	return &robust{offline: offline, servers: newHandout(ctx, s.servers)}, nil
}

func (r *robust) serve(ctx context.Context, request []float64) (int, error) {
	nearest, err := r.servers.best(ctx, request)
	if err != nil {
		return 0, err
	}
	end, err := r.offline.Augment(ctx, request)
	if errors.Is(err, kernel.ErrInfeasible) {
		end = -1
	} else if err != nil {
		return 0, err
	}
	return r.servers.give(end, nearest, request), nil
}
