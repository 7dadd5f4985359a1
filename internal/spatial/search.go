package spatial

import (
	"math"
	"slices"

	"github.com/onmatch/onmatch/internal/measure"
	"github.com/onmatch/onmatch/internal/simd"
)

// A Search finds the points of least t·cost − dual. It keeps a ceiling on the
// duals of each block and lowers it in passing, so a dual may fall at any time
// without notice. One that rises must be announced.
type Search struct {
	blocks  *Blocks
	dual    []float64
	ceiling [][]float64 // by level; -Inf past the last box

	// The query in progress.
	place    []float64
	room     [3]float64
	extreme  bool
	t, limit float64
	hits     []Hit
	nearest  [maxAxes * fanOut]float64
}

// NewSearch returns a search of the blocks. Call [Search.SetDuals] before using it.
func (b *Blocks) NewSearch() *Search {
	s := &Search{blocks: b, ceiling: make([][]float64, len(b.levels))}
	for l := 1; l < len(b.levels); l++ {
		s.ceiling[l] = make([]float64, groups(b.levels[l].count)*fanOut)
	}
	return s
}

// SetDuals keeps dual, which has a value for each point. -Inf hides a point.
func (s *Search) SetDuals(dual []float64) {
	s.dual = dual
	for _, ceilings := range s.ceiling {
		for box := range ceilings {
			ceilings[box] = math.Inf(-1)
		}
	}
	for j := range s.blocks.order {
		s.Rose(j)
	}
}

// Rose announces that the dual of point j went up.
func (s *Search) Rose(j int) {
	box := s.blocks.slotOf[j]
	for _, ceilings := range s.ceiling[1:] {
		if box /= fanOut; ceilings[box] >= s.dual[j] {
			return
		}
		ceilings[box] = s.dual[j]
	}
}

// Least fills hits with the points of least value, in order, ties by index. It
// leaves out values above limit and infinite ones. t must be positive.
func (s *Search) Least(hits []Hit, place []float64, t, limit float64) []Hit {
	s.place = append(s.place[:0], s.blocks.rule.Embed(&s.room, place)...)
	s.extreme = s.blocks.extreme || measure.Extreme(s.place)
	s.t, s.limit, s.hits = t, min(limit, math.MaxFloat64), hits[:0:len(hits)]
	s.visitBoxes(len(s.ceiling)-1, 0)
	return s.hits
}

// visitBoxes searches one group of a level, most promising box first, and returns its ceiling.
func (s *Search) visitBoxes(l, group int) float64 {
	b := s.blocks
	for k, x := range s.place {
		first := b.at(group*fanOut, k)
		simd.Clamp(s.nearest[k*fanOut:][:fanOut], b.levels[l].low[first:], b.levels[l].high[first:], x)
	}
	var bounds [fanOut]float64
	b.rule.LowerBounds(bounds[:], s.nearest[:], fanOut, s.place, s.extreme)
	ceilings := s.ceiling[l][group*fanOut:][:fanOut]
	var room [fanOut]int
	waiting := room[:0]
	for i, ceiling := range ceilings {
		if bounds[i] = float64(s.t*bounds[i]) - ceiling; bounds[i] <= s.limit {
			waiting = append(waiting, i)
		}
	}
	for len(waiting) > 0 {
		next := 0
		for w, i := range waiting {
			if bounds[i] < bounds[waiting[next]] {
				next = w
			}
		}
		i := waiting[next]
		if bounds[i] > s.limit {
			break
		}
		waiting[next] = waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		if l == 1 {
			ceilings[i] = s.visitPoints(group*fanOut + i)
		} else {
			ceilings[i] = s.visitBoxes(l-1, group*fanOut+i)
		}
	}
	return slices.Max(ceilings)
}

func (s *Search) visitPoints(block int) float64 {
	b := s.blocks
	var costs [fanOut]float64
	b.rule.Row(costs[:], b.levels[0].low[b.at(block*fanOut, 0):], fanOut, s.place, s.extreme)
	ceiling := math.Inf(-1)
	for i, j := range b.order[block*fanOut : min((block+1)*fanOut, len(b.order))] {
		cost, dual := float64(s.t*costs[i]), s.dual[j]
		ceiling = max(ceiling, dual)
		if value := cost - dual; value <= s.limit {
			s.record(Hit{value, cost, j, uint32(j)})
		}
	}
	return ceiling
}

func (s *Search) record(hit Hit) {
	hits := s.hits
	if len(hits) < cap(hits) {
		hits = hits[:len(hits)+1]
		s.hits = hits
	} else if !hit.Before(&hits[len(hits)-1]) {
		return
	}
	at := len(hits) - 1
	for ; at > 0 && hit.Before(&hits[at-1]); at-- {
		hits[at] = hits[at-1]
	}
	hits[at] = hit
	if len(hits) == cap(hits) {
		s.limit = hits[len(hits)-1].Value
	}
}
