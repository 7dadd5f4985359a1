package online

import (
	"context"
	"errors"
	"fmt"

	"github.com/onmatch/onmatch/dijkstra"
	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/kernel"
)

// A simulation is a matcher inside a wrapper. It may be the caller's own, so its
// answers are checked and its costs are worked out again.
type simulation struct {
	matcher Matcher
	servers *kernel.Points
	taken   []bool
	total   float64
}

func newSimulation(ctx context.Context, construct Constructor, servers *kernel.Points, opts []Option) (*simulation, error) {
	if construct == nil {
		return nil, fmt.Errorf("%w: the constructor to wrap is nil", kernel.ErrInvalid)
	}
	matcher, err := construct(ctx, servers, opts...)
	if err != nil {
		return nil, err
	}
	if matcher == nil {
		return nil, fmt.Errorf("%w: the constructor to wrap returned no matcher", kernel.ErrInvalid)
	}
	return &simulation{matcher: matcher, servers: servers, taken: make([]bool, servers.Len())}, nil
}

func (s *simulation) serve(ctx context.Context, request []float64) (int, error) {
	match, err := s.matcher.Match(ctx, request)
	if err != nil {
		return 0, err
	}
	if match.Server < 0 || match.Server >= len(s.taken) || s.taken[match.Server] {
		return 0, fmt.Errorf("%w: a wrapped matcher chose server %d, which is not one of its free ones", kernel.ErrInvalid, match.Server)
	}
	s.taken[match.Server] = true
	s.total += s.servers.Cost(request, match.Server)
	return match.Server, nil
}

// assign matches proxies to servers at least cost, and returns each proxy's
// server or -1. If forbidden pairs leave no full matching, it still matches as
// many as possible.
func assign(ctx context.Context, proxies, servers *kernel.Points) ([]int, error) {
	costs, err := kernel.Between(proxies, servers)
	if err != nil {
		return nil, err
	}
	best, err := hungarian.Solve(ctx, costs)
	if errors.Is(err, kernel.ErrInfeasible) {
		return assignReachable(ctx, proxies, servers)
	}
	if err != nil {
		return nil, err
	}
	return best.ColumnOf, nil
}

// assignReachable adds the proxies in turn, and skips one with no augmenting path.
func assignReachable(ctx context.Context, proxies, servers *kernel.Points) ([]int, error) {
	graph, err := dijkstra.NewContext(ctx, servers, 1)
	if err != nil {
		return nil, err
	}
	var added []int
	for proxy := 0; proxy < proxies.Len() && len(added) < servers.Len(); proxy++ {
		if _, err := graph.Augment(ctx, proxies.At(proxy)); err == nil {
			added = append(added, proxy)
		} else if !errors.Is(err, kernel.ErrInfeasible) {
			return nil, err
		}
	}
	partnerOf := make([]int, proxies.Len())
	fill(partnerOf, -1)
	for i, server := range graph.Matching() {
		partnerOf[added[i]] = server
	}
	return partnerOf, nil
}
