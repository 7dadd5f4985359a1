package stochastic

import (
	"context"
	"math"
	"math/bits"
)

// hopeless is the visit of a type that has no path to a free bin.
const hopeless = math.MaxInt32

// A pathSearch is the memory of the solver's second stage.
type pathSearch struct {
	// unseen lacks the bins that this search has reached, and those of every
	// search that failed: no later path can lead through them.
	unseen binSet
	// seen lists the bits that this search took out of unseen.
	seen  []block
	queue []step
	visit int32
}

// A step is a type that a search has reached. The type of the step before it
// would take its bin, by the given edge.
type step struct{ typ, before, bin, edge int32 }

// An outcome is how a search ended.
type outcome int

const (
	placed outcome = iota
	noPath
	interrupted
)

// searchPaths places or gives up waiting balls until the work passes the limit.
func (s *solver) searchPaths(ctx context.Context, limit int) {
	search := &s.search
	search.unseen.fill()
	search.visit = 0
	for ; s.mayImprove(); s.waiting = s.waiting[:len(s.waiting)-1] {
		y := s.waiting[len(s.waiting)-1]
		if s.types[y].visit == hopeless {
			continue
		}
		switch s.augment(ctx, y, limit) {
		case placed:
			for _, b := range search.seen {
				search.unseen[b.word] |= b.mask
			}
		case noPath:
			for _, reached := range search.queue {
				s.types[reached.typ].visit = hopeless
			}
		case interrupted:
			return
		}
	}
}

// augment looks breadth first for a chain of balls that can each move over to
// make room for one of type root, and moves them.
func (s *solver) augment(ctx context.Context, root int32, limit int) outcome {
	search, types, unseen := &s.search, s.types, s.search.unseen
	search.visit++
	types[root].visit = search.visit
	search.queue, search.seen = append(search.queue[:0], step{typ: root}), search.seen[:0]
	for head := int32(0); int(head) < len(search.queue); head++ {
		if s.work > limit || head%checkEvery == 0 && ctx.Err() != nil {
			return interrupted
		}
		blocks := s.blocks.of(search.queue[head].typ)
		s.work += len(blocks)
		for k := range blocks {
			b := &blocks[k]
			fresh := b.mask & unseen[b.word]
			if fresh == 0 {
				continue
			}
			unseen[b.word] &^= fresh
			search.seen = append(search.seen, block{mask: fresh, word: b.word})
			for ; fresh != 0; fresh &= fresh - 1 {
				s.work++
				bin, edge := b.at(bits.TrailingZeros64(fresh))
				owner := s.seats[bin].typ
				if types[owner].visit == search.visit {
					continue
				}
				types[owner].visit = search.visit
				next := step{owner, head, bin, edge}
				if !types[owner].blocked && s.takeFree(owner) {
					s.shift(next)
					return placed
				}
				search.queue = append(search.queue, next)
			}
		}
	}
	return noPath
}

// shift moves each ball on the path to last into the bin of the next.
func (s *solver) shift(last step) {
	for {
		before := s.search.queue[last.before]
		s.seats[last.bin] = seat{before.typ, last.edge}
		if last.before == 0 {
			return
		}
		last = before
	}
}
