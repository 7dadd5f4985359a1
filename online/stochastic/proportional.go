package stochastic

import "context"

// proportional is the sampling without replacement of "Online Matching Meets
// Sampling Without Replacement".
type proportional struct{ *run }

func newProportional(_ context.Context, r *run) (chooser, error) { return proportional{r}, nil }

func (p proportional) choose(y int32) int32 {
	bins, flow := p.plan.row(y)
	var free uint64
	for k, bin := range bins {
		if !p.full[bin] {
			free += uint64(flow[k])
		}
	}
	if free == 0 {
		return none
	}
	x := p.rng.Uint64N(free)
	for k := 0; ; k++ {
		if p.full[bins[k]] {
			continue
		}
		if x < uint64(flow[k]) {
			return bins[k]
		}
		x -= uint64(flow[k])
	}
}
