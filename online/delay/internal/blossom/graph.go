package blossom

import (
	"context"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// firstNeighbours is how many of its cheapest edges each vertex starts with.
const firstNeighbours = 10

type edge struct {
	u, v int
	cost float64
}

// A graph holds the edges that the search may use.
type graph struct {
	edges     []edge
	incident  [][]int // by vertex: indices into edges
	fractions bool    // whether some cost is no whole number
	dearest   edge
}

func newGraph(vertices int) *graph {
	return &graph{incident: make([][]int, vertices)}
}

// other returns the end of e that is not v.
func (e edge) other(v int) int { return e.u + e.v - v }

func (g *graph) add(e edge) {
	g.incident[e.u] = append(g.incident[e.u], len(g.edges))
	g.incident[e.v] = append(g.incident[e.v], len(g.edges))
	g.edges = append(g.edges, e)
	g.fractions = g.fractions || e.cost != math.Trunc(e.cost)
	if e.cost > g.dearest.cost {
		g.dearest = e
	}
}

// checkMagnitude refuses costs whose duals might overflow.
func (g *graph) checkMagnitude() error {
	if e := g.dearest; e.cost > math.MaxFloat64/float64(4*len(g.incident)) {
		return fmt.Errorf("%w: the cost of pairing %d with %d is %v, and sums of such costs overflow",
			kernel.ErrLimit, e.u, e.v, e.cost)
	}
	return nil
}

// markNeighbours sets marks[v] for each v that u is joined to.
func (g *graph) markNeighbours(marks []bool, u int, mark bool) {
	for _, e := range g.incident[u] {
		marks[g.edges[e].other(u)] = mark
	}
}

// seed adds each vertex's cheapest edges. It also adds a greedy matching, so
// that clusters of an odd size are not left without a way out.
func (g *graph) seed(ctx context.Context, costs kernel.Costs, neighbours int) error {
	n := len(g.incident)
	scratch, joined, paired := make([]float64, n), make([]bool, n), make([]bool, n)
	cheapest := shortlist{limit: neighbours}
	for u := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		row := costs.Row(u, scratch)
		cheapest.reset()
		partner, partnerCost := -1, math.Inf(1)
		// Starting after u spreads ties, which would otherwise all pick the same few.
		for v := next(u, n); v != u; v = next(v, n) {
			cost := row[v]
			if !(cost >= 0) {
				return fmt.Errorf("%w: the cost of pairing %d with %d is %v, and must be at least 0", kernel.ErrInvalid, u, v, cost)
			}
			if cost < cheapest.bar {
				cheapest.offer(v, cost)
			}
			if cost < partnerCost && !paired[v] {
				partner, partnerCost = v, cost
			}
		}
		if partner >= 0 && !paired[u] {
			paired[u], paired[partner] = true, true
			cheapest.entries = append(cheapest.entries, entry{vertex: partner})
		}
		g.markNeighbours(joined, u, true)
		for _, e := range cheapest.entries {
			if v := e.vertex; !joined[v] {
				joined[v] = true
				g.add(edge{u, v, row[v]})
			}
		}
		g.markNeighbours(joined, u, false)
	}
	return nil
}

func next(v, n int) int {
	if v+1 == n {
		return 0
	}
	return v + 1
}

type entry struct {
	vertex int
	score  float64
}

// A shortlist keeps the few vertices of least score, and the earliest of equals.
type shortlist struct {
	entries []entry // by rising score
	limit   int
	bar     float64 // the score to beat
}

func (s *shortlist) reset() {
	s.entries, s.bar = s.entries[:0], math.Inf(1)
}

// offer adds a vertex whose score is below the bar.
func (s *shortlist) offer(vertex int, score float64) {
	if len(s.entries) < s.limit {
		s.entries = append(s.entries, entry{})
	}
	at := len(s.entries) - 1
	for ; at > 0 && s.entries[at-1].score > score; at-- {
		s.entries[at] = s.entries[at-1]
	}
	s.entries[at] = entry{vertex, score}
	if len(s.entries) == s.limit {
		s.bar = s.entries[s.limit-1].score
	}
}
