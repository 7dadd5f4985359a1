package lpflow

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/onmatch/onmatch/internal/core/simplex"
	"github.com/onmatch/onmatch/kernel"
)

// Fair is the b-matching of FAIR-BIAS in a metric: with k of n servers free,
// each free one supplies 1/k, and each server's place demands 1/n.
//
// In a metric, mass that is in place may stay there. So servers at one place are
// one node, and in units of 1/(nk) a node with f of its c servers free supplies
// n·f − k·c. The plan is brought up to date only when a request needs it.
type Fair struct {
	net   *simplex.Transshipment
	stale bool
	n, k  int64

	nodeOf []int32 // by server
	// servers holds each node's from first[node] on, the free[node] free ones first.
	servers     []int
	first, free []int
}

// NewFair returns the problem with every server free. The costs must be a metric and finite.
func NewFair(servers *kernel.Points) *Fair {
	places, placeOf := servers.Distinct()
	n := servers.Len()
	f := &Fair{
		net: simplex.NewTransshipment(places), n: int64(n), k: int64(n),
		nodeOf: make([]int32, n), servers: make([]int, n),
		first: make([]int, places.Len()+1), free: make([]int, places.Len()),
	}
	nodeAt := make([]int32, places.Len())
	for node, place := range f.net.Place {
		nodeAt[place] = int32(node)
	}
	for server, place := range placeOf {
		f.nodeOf[server] = nodeAt[place]
		f.first[nodeAt[place]+1]++
	}
	for node := range f.free {
		f.first[node+1] += f.first[node]
	}
	for server, node := range f.nodeOf {
		f.servers[f.first[node]+f.free[node]] = server
		f.free[node]++
	}
	return f
}

func (f *Fair) freeAt(node int32) []int { return f.servers[f.first[node]:][:f.free[node]] }

func (f *Fair) supplyAt(node int32) int64 { return f.n * int64(f.free[node]) }
func (f *Fair) demandAt(node int32) int64 { return f.k * int64(f.first[node+1]-f.first[node]) }

// Take marks a free server as taken.
func (f *Fair) Take(server int) {
	node := f.nodeOf[server]
	free := f.freeAt(node)
	at, last := slices.Index(free, server), len(free)-1
	free[at], free[last] = free[last], free[at]
	f.free[node]--
	f.k--
	f.stale = true
}

// Pivots counts the simplex steps so far.
func (f *Fair) Pivots() int { return f.net.Pivots }

func (f *Fair) solve(ctx context.Context) error {
	if !f.stale {
		return nil
	}
	for node := range f.free {
		mass := f.supplyAt(int32(node)) - f.demandAt(int32(node))
		f.net.Mass[node] = mass
		f.net.SetRole(node, mass >= 0, mass <= 0)
	}
	err := f.net.Solve(ctx)
	f.stale = err != nil
	return err
}

// Draw returns a free server for a request at the place of server at, each with
// its share of that place's demand in an optimal plan. Some server must be free.
func (f *Fair) Draw(ctx context.Context, at int, rng *rand.Rand) (int, error) {
	node := f.nodeOf[at]
	if supply, demand := f.supplyAt(node), f.demandAt(node); supply < demand && rng.Int64N(demand) >= supply {
		if err := f.solve(ctx); err != nil {
			return -1, err
		}
		// Flow may pass through a node on the way, so follow one unit back to where it began.
		for from := f.drawSource(node, rng); from != node; from = f.drawSource(node, rng) {
			node = from
		}
	}
	free := f.freeAt(node)
	return free[rng.IntN(len(free))], nil
}

// drawSource picks one unit of all that reaches a node or starts there, and returns where it came from.
func (f *Fair) drawSource(node int32, rng *rand.Rand) int32 {
	unit, source := rng.Int64N(f.through(node)), node
	f.net.Inflows(node, func(tail int32, flow int64) {
		if 0 <= unit && unit < flow {
			source = tail
		}
		unit -= flow
	})
	return source
}

func (f *Fair) through(node int32) int64 {
	total := max(f.net.Mass[node], 0)
	f.net.Inflows(node, func(_ int32, flow int64) { total += flow })
	return total
}
