package blossom

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// roundingTolerance is the share of a pair's duals by which its cost may fall
// short of them through rounding alone.
const roundingTolerance = 0x1p-47

// duals is what a finished search knows about the pairs that it has not seen.
// A pair's slack is its cost, less the duals of both vertices, plus twice the
// duals of the blossoms that hold both. No slack may be negative.
type duals struct {
	vertex []float64
	// In order, each blossom is a run of vertices. shared[k] is the sum over the
	// blossoms that hold both order[k] and order[k+1]; for vertices farther
	// apart that sum is the least entry between them.
	order  []int
	shared []float64

	// When the search ran out of edges, label and top tell which pairs would
	// have let it go on.
	stuck bool
	label []label
	top   []int
}

func (s *search) duals() *duals {
	n := len(s.mate)
	d := &duals{vertex: make([]float64, n), label: make([]label, n), top: s.top, stuck: s.stuck}
	var list func(b int, before, inside float64)
	list = func(b int, before, inside float64) {
		if b < n {
			d.vertex[b], d.label[b] = s.vertexDual(b), s.nodes[s.top[b]].label
			if len(d.order) > 0 {
				d.shared = append(d.shared, before)
			}
			d.order = append(d.order, b)
			return
		}
		inside += s.nodes[b].dual.at(s.now, s.nodes[b].label)
		for _, child := range s.nodes[b].children {
			list(child, before, inside)
			before = inside
		}
	}
	for v, b := range s.top {
		if s.nodes[b].base == v {
			list(b, 0, 0)
		}
	}
	return d
}

// price adds to g, for each vertex, up to limit of the pairs that contradict d.
func (g *graph) price(ctx context.Context, costs kernel.Costs, d *duals, limit int) error {
	n := len(g.incident)
	scratch, joined := make([]float64, n), make([]bool, n)
	tolerance := roundingTolerance
	if !g.fractions {
		tolerance = 0 // the duals are halves of whole numbers, and exact
	}
	worst := shortlist{limit: limit}
	for k, u := range d.order {
		if err := ctx.Err(); err != nil {
			return err
		}
		row := costs.Row(u, scratch)
		g.markNeighbours(joined, u, true)
		worst.reset()
		growing := d.stuck && d.label[u] == outer
		for _, step := range [...]int{1, -1} {
			shared := math.Inf(1)
			for at := k + step; 0 <= at && at < n; at += step {
				if between := d.shared[min(at, at-step)]; between < shared {
					shared = between
				}
				v := d.order[at]
				slack := row[v] - (d.vertex[u] - shared) - (d.vertex[v] - shared)
				if slack >= 0 && !growing || !(slack < worst.bar) || joined[v] {
					continue
				}
				undercuts := slack < -tolerance*(d.vertex[u]+d.vertex[v])
				if undercuts || growing && d.label[v] != inner && d.top[v] != d.top[u] {
					worst.offer(v, slack)
				}
			}
		}
		g.markNeighbours(joined, u, false)
		for _, e := range worst.entries {
			g.add(edge{u, e.vertex, row[e.vertex]})
		}
	}
	return nil
}
