package stochastic

import (
	"context"
	"math"
	"slices"

	"github.com/onmatch/onmatch/internal/base/unfused"
)

// theta is the share of a type's rate below which its flow to free bins counts
// as scarce.
const theta = 0.4253

// regularizedGreedy is from "Online Matching Meets Sampling Without
// Replacement". It takes the bin whose loss least lowers
//
//	Φ = α·Σ f(z) + β·Σ min(f(y)/θ, rate(y)),
//
// where z runs over the free bins, and f(y) is the flow from y to them.
type regularizedGreedy struct {
	*run
	*potential
	// spare is f(y) − θ·rate(y) for each type.
	spare []int64
	// harm is, for each bin, what its loss would have taken from
	// Σ min(f(y), θ·rate(y)) when that was last worked out. It can only have
	// grown since, so most bins are ruled out without working it out again.
	harm    []uint32
	arrived int
}

// A potential holds the parts of Φ that all runs of a plan share.
type potential struct {
	// typesOf lists the types that use each bin, and flows their f.
	typesOf    *adjacency
	flows      adjacency
	load       []uint32
	startSpare []int64
	startHarm  []uint32
}

func (p *Plan) newPotential(ctx context.Context) *potential {
	bins := p.graph.bins
	phi := &potential{typesOf: p.used.transposed(ctx, bins), load: make([]uint32, bins), startHarm: make([]uint32, bins)}
	phi.flows.group(bins, func(link func(from, to int32)) {
		for edge := range upTo(ctx, int32(len(p.flow))) {
			link(p.used.to[edge], int32(p.flow[edge]))
		}
	})
	for edge := range upTo(ctx, int32(len(p.flow))) {
		phi.load[p.used.to[edge]] += p.flow[edge]
	}
	for y := range upTo(ctx, p.used.nodes()) {
		_, flow := p.row(y)
		phi.startSpare = append(phi.startSpare, int64(sum(flow))-int64(theta*float64(p.rate(y))))
	}
	for bin := range upTo(ctx, int32(bins)) {
		phi.startHarm[bin] = phi.harmOfLosing(bin, phi.startSpare)
	}
	return phi
}

func (phi *potential) harmOfLosing(bin int32, spare []int64) uint32 {
	var harm int64
	flows := phi.flows.of(bin)
	for k, y := range phi.typesOf.of(bin) {
		harm += max(0, int64(flows[k])-max(0, spare[y]))
	}
	return uint32(harm)
}

func newRegularizedGreedy(ctx context.Context, r *run) (chooser, error) {
	phi, err := r.plan.potential.get(ctx)
	if err != nil {
		return nil, err
	}
	return &regularizedGreedy{run: r, potential: phi, spare: slices.Clone(phi.startSpare), harm: slices.Clone(phi.startHarm)}, nil
}

func (p *regularizedGreedy) choose(y int32) int32 {
	p.arrived++
	// Past the expected number of balls, act as if one more were to come.
	alpha, beta := potentialWeights(float64(max(1, p.graph.balls-p.arrived)) / float64(max(1, p.graph.balls)))
	loss := func(bin int32) float64 {
		return float64(alpha*float64(p.load[bin])) + float64(beta/theta*float64(p.harm[bin]))
	}

	best, least := int32(none), math.Inf(1)
	for _, bin := range p.graph.binsOf.of(y) {
		if p.full[bin] || loss(bin) >= least {
			continue
		}
		if p.harm[bin] < p.load[bin] {
			p.harm[bin] = p.harmOfLosing(bin, p.spare)
		}
		if exact := loss(bin); exact < least {
			best, least = bin, exact
		}
	}
	return best
}

func (p *regularizedGreedy) filled(bin int32) {
	flows := p.flows.of(bin)
	for k, y := range p.typesOf.of(bin) {
		p.spare[y] -= int64(flows[k])
	}
}

var slowDecay, fastDecay = 1 - math.Log(1-theta), 1 / theta

// potentialWeights returns α and β when the given share of the balls is to come.
func potentialWeights(share float64) (alpha, beta float64) {
	a, c := slowDecay, fastDecay
	slow, fast := unfused.Exp(-a*share), unfused.Exp(-c*share)
	return 1 - (float64(c*slow)-float64(a*fast))/(c-a), (slow - fast) / (c - a)
}
