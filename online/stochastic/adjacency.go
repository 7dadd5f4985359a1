package stochastic

import (
	"context"
	"iter"
	"slices"
)

// none stands for no type, bin or edge.
const none = -1

// An adjacency lists the neighbours of each node, one node after another. An
// edge is a position in to.
type adjacency struct {
	start []int32
	to    []int32
}

func (a *adjacency) nodes() int32 { return int32(len(a.start) - 1) }

// upTo yields 0 to n − 1, but stops early once ctx is done.
func upTo(ctx context.Context, n int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for k := range n {
			if k%checkEvery == 0 && ctx.Err() != nil || !yield(k) {
				return
			}
		}
	}
}

func (a *adjacency) of(node int32) []int32 { return a.to[a.start[node]:a.start[node+1]] }

// preload reads both ends of each node's list into the cache, and returns a sum
// that the caller must keep, lest the compiler drop the reads.
func (a *adjacency) preload(nodes []int32) (read int32) {
	for _, node := range nodes {
		if list := a.of(node); len(list) > 0 {
			read += list[0] + list[len(list)-1]
		}
	}
	return read
}

// group fills a, reusing its memory, with the links that each reports. It calls
// each twice, and keeps the links of a node in their order.
func (a *adjacency) group(nodes int, each func(link func(from, to int32))) {
	// Counts go two places up, so that filling moves each start into place.
	next := slices.Grow(a.start[:0], nodes+2)[:nodes+2]
	clear(next)
	each(func(from, _ int32) { next[from+2]++ })
	for node := range nodes {
		next[node+2] += next[node+1]
	}
	targets := slices.Grow(a.to[:0], int(next[nodes+1]))[:next[nodes+1]]
	each(func(from, to int32) {
		targets[next[from+1]] = to
		next[from+1]++
	})
	a.start, a.to = next[:nodes+1], targets
}

// transposed lists, for each of the nodes at the far end, its neighbours in a.
// The lists are incomplete if ctx is done.
func (a *adjacency) transposed(ctx context.Context, farNodes int) *adjacency {
	reverse := new(adjacency)
	reverse.group(farNodes, func(link func(from, to int32)) {
		for node := range upTo(ctx, a.nodes()) {
			for _, far := range a.of(node) {
				link(far, node)
			}
		}
	})
	return reverse
}
