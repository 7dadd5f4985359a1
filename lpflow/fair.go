package lpflow

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/internal/core/simplex"
	"github.com/onmatch/onmatch/kernel"
)

// Fair is the b-matching that FAIR-BIAS solves before each request (Gupta,
// Guruganesh, Peng and Wajc, "Stochastic Online Metric Matching"). With k of n
// servers free, each free one supplies 1/k, and each server's place demands 1/n.
//
// The plan is brought up to date only when it is needed, and from the last one.
// A call that fails changes nothing. The zero value has no servers. A Fair
// belongs to one goroutine.
type Fair struct {
	// In a metric, mass that is in place may stay there. So servers at one place are
	// one node, and in units of 1/(nk) a node with f of its c servers free supplies n·f − k·c.
	net   *simplex.Transshipment
	stale bool
	n, k  int64

	nodeOf []int32 // by server
	// servers holds each node's from first[node] on, the free[node] free ones first.
	servers     []int
	slotOf      []int // by server: its index in servers
	first, free []int
}

// NewFair returns the problem with every server free.
//
// The error wraps [kernel.ErrInvalid] if servers is nil or its costs are not a
// metric (see [kernel.Metric.IsMetric]), and [kernel.ErrInfeasible] if no road
// joins two of the servers; or it is the context's.
func NewFair(ctx context.Context, servers *kernel.Points) (*Fair, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	switch {
	case servers == nil:
		return nil, fmt.Errorf("%w: the servers are nil", kernel.ErrInvalid)
	case !servers.Metric().IsMetric():
		return nil, fmt.Errorf("%w: a fair plan needs a metric, and these %v costs are not one", kernel.ErrInvalid, servers.Metric())
	case servers.Len() == 0:
		return &Fair{}, nil
	}
	if servers.Metric().Name() == "network" {
		if err := roads.Await(ctx, servers, servers.At(0)); err != nil {
			return nil, err
		}
		for server := range servers.Len() {
			if math.IsInf(servers.Cost(servers.At(0), server), 1) {
				return nil, fmt.Errorf("%w: no road joins servers 0 and %d", kernel.ErrInfeasible, server)
			}
		}
	}
	return newFair(ctx, servers)
}

func newFair(ctx context.Context, servers *kernel.Points) (*Fair, error) {
	places, placeOf := servers.Distinct()
	net, err := simplex.NewTransshipment(ctx, places)
	if err != nil {
		return nil, err
	}
	n := servers.Len()
	f := &Fair{
		net: net, n: int64(n), k: int64(n),
		nodeOf: make([]int32, n), servers: make([]int, n), slotOf: make([]int, n),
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
		f.put(server, f.first[node]+f.free[node])
		f.free[node]++
	}
	return f, nil
}

func (f *Fair) put(server, slot int) { f.servers[slot], f.slotOf[server] = server, slot }

func (f *Fair) freeAt(node int32) []int { return f.servers[f.first[node]:][:f.free[node]] }

func (f *Fair) supplyAt(node int32) int64 { return f.n * int64(f.free[node]) }
func (f *Fair) demandAt(node int32) int64 { return f.k * int64(f.first[node+1]-f.first[node]) }

func (f *Fair) checkServer(server int) error {
	switch {
	case f == nil || f.n == 0:
		return fmt.Errorf("%w: server %d does not exist: there are none", kernel.ErrInvalid, server)
	case server < 0 || server >= len(f.servers):
		return fmt.Errorf("%w: server %d is outside 0 to %d", kernel.ErrInvalid, server, f.n-1)
	}
	return nil
}

// ready reports why there can be no plan.
func (f *Fair) ready(ctx context.Context) error {
	switch {
	case f == nil:
		return fmt.Errorf("%w: the Fair is nil", kernel.ErrInvalid)
	case f.k == 0:
		return fmt.Errorf("%w: all %d are taken", kernel.ErrExhausted, f.n)
	}
	return ctx.Err()
}

// Take marks a server as taken. Its place goes on demanding 1/n. The error wraps
// [kernel.ErrInvalid] if there is no such server, or if it is taken already.
func (f *Fair) Take(server int) error {
	if err := f.checkServer(server); err != nil {
		return err
	}
	node := f.nodeOf[server]
	slot, lastFree := f.slotOf[server], f.first[node]+f.free[node]-1
	if slot > lastFree {
		return fmt.Errorf("%w: server %d is taken already", kernel.ErrInvalid, server)
	}
	f.put(f.servers[lastFree], slot)
	f.put(server, lastFree)
	f.free[node]--
	f.k--
	f.stale = true
	return nil
}

// Pivots counts the simplex steps so far.
func (f *Fair) Pivots() int {
	if f == nil || f.net == nil {
		return 0
	}
	return f.net.Pivots
}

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
// its share of that place's demand in an optimal plan. It does not take the server.
//
// The error wraps [kernel.ErrExhausted] if no server is free, and
// [kernel.ErrInvalid] if there is no server at or rng is nil; or it is the context's.
func (f *Fair) Draw(ctx context.Context, at int, rng *rand.Rand) (int, error) {
	if err := cmp.Or(f.ready(ctx), f.checkServer(at)); err != nil {
		return -1, err
	}
	if rng == nil || *rng == (rand.Rand{}) {
		return -1, fmt.Errorf("%w: there is no source of random numbers", kernel.ErrInvalid)
	}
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
