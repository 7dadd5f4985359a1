package shortlist

import (
	"cmp"
	"math"
	"slices"

	"github.com/onmatch/onmatch/internal/simd"
	"github.com/onmatch/onmatch/internal/spatial"
)

// A Hit is a column of a row. Its Cost is signed and multiplied by the finder's
// factor, and its Value is that less the column's dual.
type Hit = spatial.Hit

// A Finder searches the rows of a source under one slice of column duals.
type Finder struct {
	// Taken, if set, marks the columns that lose ties.
	Taken []bool

	source *Source
	dual   []float64
	factor float64
	blocks *spatial.Blocks
	search *spatial.Search
	found  []int
	hits   []Hit
}

// Reset starts to search source for the least factor·cost − dual. A dual of
// -Inf hides its column. Duals may fall without notice; after any rises, call
// [Finder.Rose] or Reset.
func (f *Finder) Reset(source *Source, dual []float64, factor float64) {
	f.source, f.dual, f.factor = source, dual, factor
	f.found = Resize(f.found, source.Cols)
	if f.blocks != source.blocks {
		if f.blocks, f.search = source.blocks, nil; f.blocks != nil {
			f.search = f.blocks.NewSearch()
		}
	}
	if f.search != nil {
		f.search.SetDuals(dual)
	}
}

// Rose announces that the dual of column j went up.
func (f *Finder) Rose(j int) {
	if f.search != nil {
		f.search.Rose(j)
	}
}

// Least returns about k of row i's least values, and never more than room, in
// no order. It leaves out those above limit. No value that it leaves out is
// below rest. The hits are valid until the next call.
func (f *Finder) Least(i, k, room int, limit float64) (hits []Hit, rest float64) {
	if f.search != nil {
		f.hits = Resize(f.hits, k+1)
		hits = f.search.Least(f.hits, f.source.places.At(i), f.factor, limit)
		if len(hits) <= k {
			return hits, above(limit)
		}
		return hits[:k], hits[k].Value
	}
	if f.source.sparse != nil {
		hits = f.All(i, limit)
	} else {
		row := f.source.Row(i)
		if k < simd.Classes && len(row) > room {
			limit = min(limit, simd.Cutoff(row, f.dual, f.factor*f.source.Sign, k))
		}
		hits = f.gather(row, limit)
	}
	if len(hits) <= room {
		return hits, above(limit)
	}
	f.breakTies(hits, i)
	spatial.Partition(hits, room)
	return hits[:room], hits[room].Value
}

// All returns every finite value of row i up to limit, by column.
func (f *Finder) All(i int, limit float64) []Hit {
	if f.source.sparse == nil {
		return f.gather(f.source.Row(i), limit)
	}
	hits, t := f.hits[:0], f.factor*f.source.Sign
	for _, e := range f.source.sparse.Allowed(i) {
		cost := float64(t * e.Cost)
		if value := cost - f.dual[e.Column]; value <= min(limit, math.MaxFloat64) {
			hits = append(hits, Hit{Value: value, Cost: cost, Point: int32(e.Column)})
		}
	}
	f.hits = hits
	return hits
}

func (f *Finder) gather(row []float64, limit float64) []Hit {
	t, dual := f.factor*f.source.Sign, f.dual
	found := simd.AtMost(f.found, row, dual, t, min(limit, math.MaxFloat64))
	f.hits = Resize(f.hits, len(found))
	hits := f.hits
	for k, j := range found {
		cost := float64(t * row[j])
		hits[k] = Hit{Value: cost - dual[j], Cost: cost, Point: int32(j)}
	}
	return hits
}

// SortHits orders hits by value, and equal ones by column.
func SortHits(hits []Hit) {
	slices.SortFunc(hits, func(a, b Hit) int { return cmp.Or(cmp.Compare(a.Value, b.Value), cmp.Compare(a.Point, b.Point)) })
}

func above(limit float64) float64 { return math.Nextafter(limit, math.Inf(1)) }

// breakTies puts free columns first. Then it goes round the columns from one
// that depends on the row, so that rows which tie everywhere do not all list the same few.
func (f *Finder) breakTies(hits []Hit, row int) {
	const takenBit = 1 << 31
	start := int32(row % f.source.Cols)
	for k := range hits {
		hit := &hits[k]
		if hit.Tie = uint32(hit.Point-start) &^ takenBit; f.Taken != nil && f.Taken[hit.Point] {
			hit.Tie |= takenBit
		}
	}
}
