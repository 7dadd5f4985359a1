package stochastic

import "context"

// twoMatchings is Algorithm 1, on the graph whose types are split into copies.
//
// The paper defines it for rates of 1. For others, a copy of rate r takes a bin
// with probability f/r, so that each edge is still tried at the rate f. Copies
// may then share a bin, and the ratio can fall to 1 − 1/e.
type twoMatchings struct {
	*run
	// firstCopy numbers the copies of each type.
	firstCopy []int32
	// next holds the bins that a copy's next two balls will try.
	next [][2]int32
}

func newTwoMatchings(ctx context.Context, r *run) (chooser, error) {
	p := &twoMatchings{run: r, firstCopy: make([]int32, len(r.graph.copies)+1)}
	for y, copies := range r.graph.copies {
		p.firstCopy[y+1] = p.firstCopy[y] + copies
	}
	p.next = make([][2]int32, p.firstCopy[len(r.graph.copies)])
	rounder := newRounder(&r.plan.used, r.graph.bins)
	for k := range 2 {
		amounts := r.plan.flowPerCopyRate(ctx)
		if err := rounder.round(ctx, amounts, r.rng); err != nil {
			return nil, err
		}
		p.deal(ctx, k, amounts)
	}
	return p, ctx.Err()
}

// flowPerCopyRate returns f over the rate of one copy, for each used edge. It stops early once ctx is done.
func (p *Plan) flowPerCopyRate(ctx context.Context) []uint32 {
	amounts := make([]uint32, 0, len(p.flow))
	for y := range upTo(ctx, p.used.nodes()) {
		_, flow := p.row(y)
		scale := float64(p.graph.copies[y]) * unit / float64(p.rate(y))
		for _, f := range flow {
			amounts = append(amounts, uint32(float64(f)*scale))
		}
	}
	return amounts
}

// deal makes the k-th matching: it hands the bins that each type has won to
// uniformly random copies of it.
func (p *twoMatchings) deal(ctx context.Context, k int, won []uint32) {
	used := &p.plan.used
	for y := range upTo(ctx, used.nodes()) {
		copies := p.next[p.firstCopy[y]:p.firstCopy[y+1]]
		dealt := 0
		for edge := used.start[y]; edge < used.start[y+1]; edge++ {
			for range won[edge] {
				copies[dealt][k] = used.to[edge]
				dealt++
			}
		}
		for ; dealt < len(copies); dealt++ {
			copies[dealt][k] = none
		}
		p.rng.Shuffle(len(copies), func(i, j int) { copies[i][k], copies[j][k] = copies[j][k], copies[i][k] })
	}
}

func (p *twoMatchings) choose(y int32) int32 {
	next := &p.next[p.firstCopy[y]+p.rng.Int32N(p.graph.copies[y])]
	bin := next[0]
	*next = [2]int32{next[1], none}
	if p.isFree(bin) {
		return bin
	}
	return none
}
