package spatial

import (
	"math"
	"slices"

	"github.com/onmatch/onmatch/asm"
	"github.com/onmatch/onmatch/internal/base/minheap"
	"github.com/onmatch/onmatch/internal/vector/measure"
	"github.com/onmatch/onmatch/internal/vector/simd"
)

// A Search finds the points of least t·cost − dual. It keeps a ceiling on the
// duals of each block and lowers it in passing, so a dual may fall at any time
// without notice. One that rises must be announced.
type Search struct {
	blocks  *Blocks
	dual    []float64
	ceiling [][]float64 // by level; -Inf past the last box
	tilts   [][]tilt    // by level, if tilted
	tilted  bool
	// sinceFit counts the groups visited since the planes were fitted, past those that a good bound would leave.
	sinceFit int

	// Visited counts the groups of boxes or points that the last query looked into.
	Visited int

	// The query in progress.
	place          []float64
	room           [3]float64
	query          [tiltAxes]float64 // place, padded
	unit           float64           // t times the cost of a unit of distance
	extreme        bool
	t, limit       float64
	hits           []Hit
	wanted, trimAt int // numbers of hits
	costs          [fanOut]float64
	nearest        [maxAxes * fanOut]float64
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
	s.dual, s.tilted, s.sinceFit = dual, false, 0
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
	for l, within := 1, box/fanOut; s.tilted && l < len(s.tilts); l, within = l+1, within/fanOut {
		s.raise(&s.tilts[l][within], int(box))
	}
	for _, ceilings := range s.ceiling[1:] {
		if box /= fanOut; ceilings[box] >= s.dual[j] {
			return
		}
		ceilings[box] = s.dual[j]
	}
}

// Least returns the k points of least value, ties by index, with the greatest
// last. It leaves out values above limit and infinite ones; if that leaves
// fewer than k, they are in no order. t must be positive. The hits are valid until the next call.
func (s *Search) Least(k int, place []float64, t, limit float64) []Hit {
	s.place = append(s.place[:0], s.blocks.rule.Embed(&s.room, place)...)
	s.extreme = s.blocks.extreme || measure.Extreme(s.place)
	s.t, s.limit, s.wanted, s.trimAt = t, min(limit, math.MaxFloat64), k, k
	s.hits = slices.Grow(s.hits[:0], 2*k+2*fanOut)
	s.prepareTilts()
	if s.visitBoxes(len(s.ceiling)-1, 0); len(s.hits) > k {
		s.trim()
	}
	s.sinceFit += max(s.Visited-ordinaryVisits-k/4, 0)
	return s.hits
}

// ordinaryVisits is how many groups a query needs where the duals are flat.
const ordinaryVisits = 16

// prepareTilts fits the planes afresh once the bounds have wasted as much time as that takes.
func (s *Search) prepareTilts() {
	b := s.blocks
	if s.Visited = 0; s.sinceFit > len(b.order) && b.canTilt() {
		s.fitTilts()
		s.tilted, s.sinceFit = true, -len(b.order)
	}
	if !s.tilted {
		return
	}
	if copy(s.query[:], s.place); b.rule.Shape == measure.GreatCircle {
		s.unit = s.t * asm.EarthRadius // for the chord, which is shorter than the arc
	} else {
		s.unit = s.t
	}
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
	ceilings := (*[fanOut]float64)(s.ceiling[l][group*fanOut:])

	// A box waits as the key of its bound, with its number in the last bits.
	const numberBits, done = fanOut - 1, math.MaxUint64
	var waiting [fanOut]uint64
	for i, ceiling := range ceilings {
		waiting[i] = minheap.Key(float64(s.t*bounds[i])-ceiling)&^numberBits | uint64(i)
	}
	if s.tilted && !s.extreme {
		tilts, beyond := s.tilts[l][group*fanOut:], minheap.Key(s.limit+0)|numberBits
		for i := range min(len(tilts), fanOut) {
			if waiting[i] > beyond {
				continue
			}
			if bound := s.tiltedBound(&tilts[i]); !math.IsNaN(bound) {
				waiting[i] = max(waiting[i], minheap.Key(bound)&^numberBits|uint64(i))
			}
		}
	}
	for s.Visited++; ; {
		next := least(&waiting)
		if next > minheap.Key(s.limit+0)|numberBits {
			return greatest(ceilings)
		}
		i := int(next & numberBits)
		if waiting[i] = done; l == 1 {
			ceilings[i] = s.visitPoints(group*fanOut + i)
		} else {
			ceilings[i] = s.visitBoxes(l-1, group*fanOut+i)
		}
	}
}

// least is kept out of line, where the compiler selects without branches.
//
//go:noinline
func least(k *[fanOut]uint64) uint64 {
	return min(min(k[0], k[1], k[2], k[3]), min(k[4], k[5], k[6], k[7]), min(k[8], k[9], k[10], k[11]), min(k[12], k[13], k[14], k[15]))
}

func greatest(values *[fanOut]float64) float64 {
	var most uint64
	for _, x := range values {
		most = max(most, minheap.Key(x))
	}
	return minheap.Value(most)
}

func (s *Search) visitPoints(block int) float64 {
	b := s.blocks
	s.Visited++
	b.rule.Row(s.costs[:], b.levels[0].low[b.at(block*fanOut, 0):], fanOut, s.place, s.extreme)
	points := b.order[block*fanOut : min((block+1)*fanOut, len(b.order))]
	var near [fanOut]uint8
	count, ceiling := 0, minheap.Key(math.Inf(-1))
	t, limit, duals, costs := s.t, s.limit, s.dual, s.costs[:len(points)]
	for i, j := range points {
		dual := duals[j]
		ceiling = max(ceiling, minheap.Key(dual))
		near[count%fanOut] = uint8(i)
		count += simd.OneIf(float64(t*costs[i])-dual <= limit)
	}
	for _, i := range near[:count] {
		j, cost := points[i], float64(t*costs[i])
		s.hits = append(s.hits, Hit{cost - duals[j], cost, j, uint32(j)})
	}
	if len(s.hits) >= s.trimAt {
		s.trim()
	}
	return minheap.Value(ceiling)
}

// trim keeps the hits that are wanted, and tightens the limit.
func (s *Search) trim() {
	Partition(s.hits, s.wanted-1)
	s.hits = s.hits[:s.wanted]
	s.limit, s.trimAt = s.hits[s.wanted-1].Value, s.wanted+(s.wanted+1)/2
}
