package stochastic

import (
	"context"
	"math/rand/v2"
)

// A rounder turns fractional amounts on edges into whole ones at random. Each
// edge keeps its mean, and each node's sum goes to the whole number just below
// or above it. A fractional matching thus becomes a matching with exactly those
// marginals, which is the distribution that Corollary 2.2 asks for.
//
// It halves the amounts once for each bit. The edges with an odd amount are
// paired off at each node, which strings them into paths and even cycles. Along
// each they go up and down in turn, so that a pair's sum is kept, and a coin
// decides which go up. That takes time in step with the edges, where writing f
// as a mixture of matchings could take a matching for each edge.
type rounder struct {
	edges *adjacency
	odd   []int32
	// mates holds, for each position in odd, those paired with it at its type
	// and at its bin. One that has no mate there is its own.
	mates [][2]int32
	done  []bool
	// single holds, for each bin, the position in odd that has no mate yet.
	single []int32
}

const atType, atBin = 0, 1

func newRounder(edges *adjacency, bins int) *rounder {
	n := len(edges.to)
	return &rounder{edges, make([]int32, n), make([][2]int32, n), make([]bool, n), make([]int32, bins)}
}

// round replaces amounts, given in units, by whole numbers.
func (r *rounder) round(ctx context.Context, amounts []uint32, rng *rand.Rand) error {
	for range unitBits {
		odd := r.halve(ctx, amounts)
		r.pairAtBins(ctx, odd)
		done := r.done[:odd]
		clear(done)
		for first := range odd {
			if first%checkEvery == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if !done[first] {
				up := rng.Uint32() & 1
				r.alternate(amounts, first, atType, up)
				r.alternate(amounts, r.mates[first][atBin], atType, up^1)
			}
		}
	}
	return ctx.Err()
}

// halve halves the amounts, rounding down. It lists the edges that were odd,
// pairs them at their types, and returns their number.
func (r *rounder) halve(ctx context.Context, amounts []uint32) (count int32) {
	start, odd, mates := r.edges.start, r.odd, r.mates
	for y := range upTo(ctx, r.edges.nodes()) {
		k := count
		for edge := start[y]; edge < start[y+1]; edge++ {
			odd[count] = edge
			count += int32(amounts[edge] & 1)
			amounts[edge] >>= 1
		}
		for ; k+1 < count; k += 2 {
			mates[k][atType], mates[k+1][atType] = k+1, k
		}
		if k < count {
			mates[k][atType] = k
		}
	}
	return count
}

func (r *rounder) pairAtBins(ctx context.Context, count int32) {
	for bin := range r.single {
		r.single[bin] = none
	}
	single, mates, binOf := r.single, r.mates, r.edges.to
	for k := range upTo(ctx, count) {
		bin := binOf[r.odd[k]]
		mate, left := single[bin], int32(none)
		if mate == none {
			mate, left = k, k
		}
		mates[k][atBin], mates[mate][atBin], single[bin] = mate, k, left
	}
}

// alternate walks from position k, leaving it by the given end, and rounds up
// every other edge until the path ends or the cycle closes.
func (r *rounder) alternate(amounts []uint32, k int32, end int, up uint32) {
	for !r.done[k] {
		r.done[k] = true
		amounts[r.odd[k]] += up
		k, end, up = r.mates[k][end], end^1, up^1
	}
}
