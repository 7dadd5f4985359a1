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
	order *Order
	taken []bool // by rank
	// fenwick[i] counts the free servers among the i&-i ranks below i.
	fenwick []int32
	free    int
}

// NewFair returns the plan with every server free.
func NewFair(servers *Order) *Fair {
	n := len(servers.position)
	f := &Fair{order: servers, taken: make([]bool, n), fenwick: make([]int32, n+1), free: n}
	for i := range f.fenwick {
		f.fenwick[i] = int32(i & -i)
	}
	return f
}

// Draw returns a free server for a request at the place of server at.
func (f *Fair) Draw(at int, rng *rand.Rand) int {
	first, end := f.order.samePlace(f.order.rankOf[at])
	rank := first + rng.IntN(end-first)
	if f.taken[rank] {
		// Cut the mass into k·(n−k) units: k for each taken server, n−k for each free one.
		k, taken := int64(f.free), int64(len(f.taken)-f.free)
		unit := int64(rank-f.freeBelow(rank))*k + rng.Int64N(k)
		rank = f.nthFree(int(unit / taken))
	}
	return f.order.pointAt[rank]
}

// Take marks a free server as taken.
func (f *Fair) Take(server int) {
	rank := f.order.rankOf[server]
	f.taken[rank] = true
	f.free--
	for i := rank + 1; i < len(f.fenwick); i += i & -i {
		f.fenwick[i]--
	}
}

func (f *Fair) freeBelow(rank int) int {
	count := 0
	for i := rank; i > 0; i -= i & -i {
		count += int(f.fenwick[i])
	}
	return count
}

// nthFree returns the rank of the free server that has n free ones below it.
func (f *Fair) nthFree(n int) int {
	rank := 0
	for step := 1 << bits.Len(uint(len(f.taken))); step > 0; step >>= 1 {
		if next := rank + step; next < len(f.fenwick) && int(f.fenwick[next]) <= n {
			rank, n = next, n-int(f.fenwick[next])
		}
	}
	return rank
}
