package simplex

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/core/shortlist"
	"github.com/onmatch/onmatch/internal/vector/simd"
)

// A rowSearch finds the entering arc under any costs. It scans one row of costs
// for each node on the smaller side of the cut.
type rowSearch struct {
	dual *Dual
	// Row i of byTail is node i, and column j is node firstHead+j. byHead is its transpose.
	byTail, byHead *shortlist.Source
	firstHead      int
	// scanned counts the costs read.
	scanned int

	tailFinder, headFinder shortlist.Finder
	farDual                []float64
}

func (*rowSearch) refresh()        {}
func (*rowSearch) shifted([]int32) {}

// An end is the tails or the heads of the arcs across a cut.
type end struct {
	source *shortlist.Source // has a row for each
	finder *shortlist.Finder
	first  int // node of row 0
	side   simd.Range
	bar    []float32
	sign   float64 // of the potential in the dual
}

func (s *rowSearch) search(ctx context.Context, tails simd.Range, smaller int) {
	d, t := s.dual, s.dual.tree
	near := end{s.byTail, &s.tailFinder, 0, tails, d.tailBar, 1}
	far := end{s.byHead, &s.headFinder, s.firstHead, tails.Complement(), d.headBar, -1}
	fromHeads := int(tails.Size) != smaller && int(t.root)+int(int32(tails.Size)) != smaller
	if fromHeads {
		near, far = far, near
	}

	s.farDual = buffers.Resize(s.farDual, near.source.Cols)
	for j := range s.farDual {
		s.farDual[j] = math.Inf(-1)
		if v := far.first + j; far.bar[v] == 0 && far.side.Contains(t.position[v]) {
			s.farDual[j] = far.sign * t.Potential[v]
		}
	}
	near.finder.Reset(near.source, s.farDual, 1)
	for i := range near.source.Rows {
		v := near.first + i
		if !near.side.Contains(t.position[v]) || near.bar[v] != 0 {
			continue
		}
		if ctx.Err() != nil || d.satisfied() {
			return
		}
		s.scanned += near.source.Cols
		// The margin covers the other order of summation in offer.
		limit := d.bestValue + float64(near.sign*t.Potential[v]) + float64(0x1p-48*(d.bestValue+t.scale))
		for _, hit := range near.finder.All(i, limit) {
			arc := Arc{int32(v), int32(far.first) + hit.Point, hit.Cost}
			if fromHeads {
				arc.Tail, arc.Head = arc.Head, arc.Tail
			}
			d.offer(arc)
		}
	}
}
