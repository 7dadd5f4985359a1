package stochastic

import (
	"context"
	"slices"
)

// twoChoice is Algorithm 2. The copies of a split type have the partitions of
// the whole type on a smaller scale, so there is no need to tell them apart.
type twoChoice struct {
	*run
	// ends holds, for each used edge, where its interval of the partition I ends.
	ends []uint64
}

func newTwoChoice(_ context.Context, r *run) (chooser, error) {
	return &twoChoice{r, r.plan.partitions()}, nil
}

func (p *Plan) newPartitions() []uint64 {
	ends := make([]uint64, 0, len(p.flow))
	for y := range p.used.nodes() {
		_, flow := p.row(y)
		var end uint64
		for _, f := range flow {
			end += uint64(f)
			ends = append(ends, end)
		}
	}
	return ends
}

func (p *twoChoice) choose(y int32) int32 {
	first, second := p.draw(y)
	switch {
	case p.isFree(first):
		return first
	case p.isFree(second):
		return second
	}
	return none
}

// draw returns the bins at one random point of the partitions I and J. J is I
// turned to the left by its first and longest interval.
func (p *twoChoice) draw(y int32) (first, second int32) {
	bins, flow := p.plan.row(y)
	if len(bins) == 0 {
		return none, none
	}
	rate := p.plan.rate(y)
	x := p.rng.Uint64N(rate)
	return p.binAt(y, x), p.binAt(y, (x+uint64(flow[0]))%rate)
}

// binAt returns the bin whose interval of I holds x, or none for the dummy bin.
func (p *twoChoice) binAt(y int32, x uint64) int32 {
	used := &p.plan.used
	ends := p.ends[used.start[y]:used.start[y+1]]
	if k, _ := slices.BinarySearch(ends, x+1); k < len(ends) {
		return used.of(y)[k]
	}
	return none
}
