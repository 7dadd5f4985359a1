package simplex

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/internal/core/spatial"
)

// start builds a first basis, from a sketch if the problem has one.
func (t *Transport) start(ctx context.Context, m *Masses) error {
	t.optimal, t.feasible = false, false
	t.tree.Reset(int(t.slackColumn) + 1)
	t.setMasses(m)
	t.unshipped = append(t.unshipped[:0], t.tree.Mass...)
	if t.solveSketch(ctx, m) {
		t.guessDuals(ctx)
		t.refine()
		t.tree.layOut()
		return ctx.Err()
	}
	return t.startGreedily(ctx)
}

// startGreedily lets each row in turn fill the cheapest columns that still have
// room, and take a forbidden one if it must.
func (t *Transport) startGreedily(ctx context.Context) error {
	t.searchUnder(t.isActive, nil)

	anyWithRoom := int32(t.source.Rows)
	shipRest := func(tail int32) {
		for t.unshipped[tail] > 0 {
			for anyWithRoom == t.slackRow || t.unshipped[anyWithRoom] == 0 {
				anyWithRoom++
			}
			t.ship(t.arc(tail, anyWithRoom))
		}
	}
	for i := range t.source.Rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		for k := 1; t.unshipped[i] > 0; k *= 2 {
			hits, _ := t.finder.Least(i, k, k, math.Inf(1))
			if len(hits) == 0 {
				if t.unshipped[t.slackColumn] < 0 {
					t.ship(t.arc(int32(i), t.slackColumn))
				}
				break
			}
			spatial.SortHits(hits)
			for _, hit := range hits {
				t.ship(t.arcOf(i, hit))
			}
		}
	}
	for i := range t.source.Rows {
		shipRest(int32(i))
	}
	shipRest(t.slackRow)
	t.tree.layOut()
	return nil
}

// ship sends all that it can along an arc. That finishes one of its ends, which
// is still a top, so the arcs form a forest.
func (t *Transport) ship(arc Arc) {
	amount := min(t.unshipped[arc.Tail], -t.unshipped[arc.Head])
	if amount <= 0 {
		return
	}
	t.unshipped[arc.Tail] -= amount
	t.unshipped[arc.Head] += amount
	if t.unshipped[arc.Head] < 0 {
		t.tree.link(arc.Tail, arc)
		return
	}
	t.tree.link(arc.Head, arc)
	if arc.Head < t.slackRow {
		t.columnDual[int(arc.Head)-t.source.Rows] = math.Inf(-1)
	}
}
