package line

import (
	"math/bits"
	"math/rand/v2"
)

// Fair is FAIR-BIAS's plan for servers on a line. Each step takes O(log n).
//
// A free server keeps the requests at its place. The n−k taken servers share
// theirs out among the k free ones in sorted order.
type Fair struct {
	order       *Order
	free, taken int64
	// One bit a rank, and a Fenwick tree over whole words, stay in the cache for
	// millions of servers.
	takenBits []uint64
	fenwick   []int32 // [i] counts the taken servers in the i&-i words before word i
}

const wordBits = 64

// NewFair returns the plan with every server free.
func NewFair(servers *Order) *Fair {
	n := len(servers.position)
	words := n/wordBits + 1
	return &Fair{order: servers, free: int64(n), takenBits: make([]uint64, words), fenwick: make([]int32, words+1)}
}

// Draw returns a free server for a request at the place of server at.
func (f *Fair) Draw(at int, rng *rand.Rand) int {
	first, end := f.order.samePlace(f.order.rankOf[at])
	rank := first + rng.IntN(end-first)
	if f.takenBits[rank/wordBits]>>(rank%wordBits)&1 == 1 {
		// Cut the mass into k·(n−k) units: k for each taken server, n−k for each free one.
		unit := int64(f.takenBelow(rank))*f.free + rng.Int64N(f.free)
		rank = f.nthFree(int(unit / f.taken))
	}
	return f.order.pointAt[rank]
}

// Take marks a free server as taken.
func (f *Fair) Take(server int) {
	rank := f.order.rankOf[server]
	f.takenBits[rank/wordBits] |= 1 << (rank % wordBits)
	f.free--
	f.taken++
	for i := rank/wordBits + 1; i < len(f.fenwick); i += i & -i {
		f.fenwick[i]++
	}
}

func (f *Fair) takenBelow(rank int) int {
	count := bits.OnesCount64(f.takenBits[rank/wordBits] & (1<<(rank%wordBits) - 1))
	for i := rank / wordBits; i > 0; i -= i & -i {
		count += int(f.fenwick[i])
	}
	return count
}

// nthFree returns the rank of the free server that has n free ones below it.
func (f *Fair) nthFree(n int) int {
	word := 0
	for step := 1 << bits.Len(uint(len(f.takenBits))); step > 0; step >>= 1 {
		if next := word + step; next < len(f.fenwick) {
			if free := step*wordBits - int(f.fenwick[next]); free <= n {
				word, n = next, n-free
			}
		}
	}
	freeBits := ^f.takenBits[word]
	for range n {
		freeBits &= freeBits - 1
	}
	return word*wordBits + bits.TrailingZeros64(freeBits)
}
