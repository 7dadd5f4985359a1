package online

import (
	"context"

	"github.com/onmatch/onmatch/kernel"
)

// NewGreedy returns a matcher that takes the nearest free server, or under
// [Maximize] the heaviest. Ties go to the lowest index.
//
// It is hard to beat on ordinary input, but n requests can make it pay 2ⁿ − 1
// times the optimum.
func NewGreedy(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
	return algorithm{name: "greedy", maximizes: true, nearby: true, newRule: newGreedy}.build(ctx, servers, opts)
}

type greedy struct{ free *stock }

func newGreedy(ctx context.Context, s *setup) (rule, error) {
	return greedy{newStock(ctx, s.servers, s.maximize)}, nil
}

func (g greedy) serve(ctx context.Context, request []float64) (int, error) {
	server, err := g.free.best(ctx, request)
	if err != nil {
		return 0, err
	}
	g.free.take(server)
	return server, nil
}
