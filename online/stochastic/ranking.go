package stochastic

import (
	"context"
	"math"
)

// ranking is the algorithm of Karp, Vazirani and Vazirani.
type ranking struct {
	*run
	// rank is each bin's place in the order, or unavailable once it is full.
	rank []uint32
}

func newRanking(ctx context.Context, r *run) (chooser, error) {
	rank := make([]uint32, r.graph.bins)
	for bin := range upTo(ctx, int32(len(rank))) {
		other := r.rng.IntN(int(bin) + 1)
		rank[bin], rank[other] = rank[other], uint32(bin)
	}
	return &ranking{r, rank}, ctx.Err()
}

func (p *ranking) choose(y int32) int32 { return leastKey(p.graph.binsOf.of(y), p.rank) }

func (p *ranking) filled(bin int32) { p.rank[bin] = unavailable }

// unavailable is the key of a full bin.
const unavailable = math.MaxUint32

// leastKey returns the first of the bins with the least key, or none if all
// are unavailable.
func leastKey(bins []int32, keys []uint32) int32 {
	least := uint64(math.MaxUint64)
	for k, bin := range bins {
		least = min(least, uint64(keys[bin])<<32|uint64(k))
	}
	if least>>32 == unavailable {
		return none
	}
	return bins[uint32(least)]
}
