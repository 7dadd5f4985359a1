package stochastic

import "context"

type minDegree struct {
	*run
	// degree counts the balls so far that were adjacent to each bin, and is
	// unavailable once the bin is full.
	degree []uint32
}

func newMinDegree(_ context.Context, r *run) (chooser, error) {
	return &minDegree{r, make([]uint32, r.graph.bins)}, nil
}

func (p *minDegree) choose(y int32) int32 {
	bins := p.graph.binsOf.of(y)
	for _, bin := range bins {
		p.degree[bin] = min(p.degree[bin], unavailable-1) + 1
	}
	return leastKey(bins, p.degree)
}

func (p *minDegree) filled(bin int32) { p.degree[bin] = unavailable }
