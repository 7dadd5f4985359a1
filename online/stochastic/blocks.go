package stochastic

import (
	"context"
	"math/bits"
)

// A binSet has one bit for each bin.
type binSet []uint64

func newBinSet(bins int) binSet { return make(binSet, (bins+63)/64) }

// fill puts in every bin, and the spare bits of the last word.
func (s binSet) fill() {
	for word := range s {
		s[word] = ^uint64(0)
	}
}

func (s binSet) has(bin int32) bool { return s[bin>>6]>>(bin&63)&1 != 0 }

func (s binSet) remove(bin int32) { s[bin>>6] &^= 1 << (bin & 63) }

// A block holds those of a type's bins that share one word of a binSet, so that
// one AND tests up to 64 edges.
type block struct {
	mask      uint64
	word      int32
	firstEdge int32
}

// at returns the bin at a bit of the block, and the edge to it.
func (b *block) at(bit int) (bin, edge int32) {
	return b.word<<6 | int32(bit), b.firstEdge + int32(bits.OnesCount64(b.mask&(1<<(bit&63)-1)))
}

// blockLists is an adjacency in blocks.
type blockLists struct {
	start  []int32
	blocks []block
}

func (l *blockLists) of(y int32) []block { return l.blocks[l.start[y]:l.start[y+1]] }

// newBlockLists packs lists whose bins are in rising order.
func newBlockLists(ctx context.Context, binsOf *adjacency) *blockLists {
	opensBlock := func(y, edge int32) bool {
		return edge == binsOf.start[y] || binsOf.to[edge]>>6 != binsOf.to[edge-1]>>6
	}
	lists := &blockLists{start: make([]int32, len(binsOf.start))}
	for y := range upTo(ctx, binsOf.nodes()) {
		lists.start[y+1] = lists.start[y]
		for edge := binsOf.start[y]; edge < binsOf.start[y+1]; edge++ {
			if opensBlock(y, edge) {
				lists.start[y+1]++
			}
		}
	}
	blocks := make([]block, 0, lists.start[binsOf.nodes()])
	for y := range upTo(ctx, binsOf.nodes()) {
		for edge := binsOf.start[y]; edge < binsOf.start[y+1]; edge++ {
			if opensBlock(y, edge) {
				blocks = append(blocks, block{word: binsOf.to[edge] >> 6, firstEdge: edge})
			}
			blocks[len(blocks)-1].mask |= 1 << (binsOf.to[edge] & 63)
		}
	}
	lists.blocks = blocks
	return lists
}
