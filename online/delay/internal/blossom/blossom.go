// Package blossom finds least-cost matchings in general graphs, exactly.
//
// Edmonds's primal-dual method runs on a few cheap edges for each vertex. Its
// duals then price every pair; the pairs that undercut them join the graph, and
// the method runs again. When none does, the duals prove the matching optimal
// among all pairs. Costs are read a row at a time, and never stored whole.
package blossom

import (
	"context"
	"fmt"

	"github.com/onmatch/onmatch/kernel"
)

// A Matching is the result of [Solve].
type Matching struct {
	Mate    []int // by vertex: its partner, or -1
	Rounds  int   // how often all pairs were priced
	Scanned int   // how many edges the searches looked at
}

// Solve pairs up the rows of a symmetric table of costs, which are at least 0.
// A cost of +Inf forbids a pair, and the diagonal is ignored.
//
// It minimises the cost of the pairs plus penalty for each vertex left single.
// With a penalty of +Inf it makes as many pairs as can be, at the least cost.
func Solve(ctx context.Context, costs kernel.Costs, penalty float64) (*Matching, error) {
	return solve(ctx, costs, penalty, firstNeighbours)
}

func solve(ctx context.Context, costs kernel.Costs, penalty float64, neighbours int) (*Matching, error) {
	n, columns := costs.Dims()
	if n != columns {
		return nil, fmt.Errorf("%w: %d rows and %d columns of costs are no graph", kernel.ErrInvalid, n, columns)
	}
	if !(penalty >= 0) {
		return nil, fmt.Errorf("%w: the penalty is %v, and must be at least 0", kernel.ErrInvalid, penalty)
	}
	g := newGraph(n)
	if err := g.seed(ctx, costs, neighbours); err != nil {
		return nil, err
	}
	var result Matching
	for {
		if err := g.checkMagnitude(); err != nil {
			return nil, err
		}
		s := newSearch(g)
		if err := s.run(ctx, penalty); err != nil {
			return nil, err
		}
		result.Mate = s.mate
		result.Rounds++
		result.Scanned += s.scanned

		edges := len(g.edges)
		if err := g.price(ctx, costs, s.duals(), neighbours*result.Rounds); err != nil {
			return nil, err
		}
		if len(g.edges) == edges {
			return &result, nil
		}
	}
}
