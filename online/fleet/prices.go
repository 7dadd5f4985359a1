package fleet

import (
	"cmp"
	"context"
	"slices"
)

// prices is what "priced" knows beyond the free servers. The methods that a
// fleet calls at each event also work on nil, which is "greedy".
type prices struct {
	fleet    *Fleet
	requests uint64
	// pickups and joins are the latest ones, oldest first.
	pickups []point
	joins   []join
	regions []*region // in order of founding
	market  market
}

// A join is where a server came free, and how many requests came before.
type join struct {
	at    point
	after uint64
}

// logLength is how many pickups, and how many joins, the regions can need between them.
func (p *prices) logLength() int {
	if p.requests == 0 { // A history waits for a fleet of any size.
		return mostLogged
	}
	return min(2*p.fleet.Len()+64*len(p.regions)+512, mostLogged)
}

func latest[T any](log []T, n int) []T { return log[max(len(log)-n, 0):] }

func (p *prices) remember(pickup point) {
	if p != nil {
		p.pickups = latest(append(p.pickups, slices.Clone(pickup)), p.logLength())
	}
}

// joined passes over the servers that a fleet starts with, which say nothing of where later ones will come.
func (p *prices) joined(at point) {
	if p != nil && p.requests > 0 {
		p.joins = latest(append(p.joins, join{slices.Clone(at), p.requests}), p.logLength())
	}
}

// observe counts a request, served or lost, that was priced by the region own, if by any.
func (p *prices) observe(request point, own *region) {
	if p == nil {
		return
	}
	p.requests++
	p.remember(request)
	for _, r := range p.regions {
		if r.holds(request) {
			r.Seen++
		}
	}
	if own != nil {
		own.Priced, own.LastUsed = own.Priced+1, p.requests
	}
}

// busiest returns the region that has priced most requests, of those with a point in their core, or nil.
func (p *prices) busiest(at point) (best *region) {
	for _, r := range p.regions {
		if (best == nil || r.Priced > best.Priced) && r.toCentre(at) <= r.Core {
			best = r
		}
	}
	return best
}

// regionFor returns the region whose prices a request pays, brought up to date. It may be nil.
func (p *prices) regionFor(ctx context.Context, request point) (*region, error) {
	if p == nil || len(p.pickups) == 0 || p.fleet.Len() == 0 {
		return nil, nil
	}
	for { // A solve may shrink a region away from the request.
		r := p.busiest(request)
		if r == nil {
			return p.found(ctx, request)
		}
		if !r.due() {
			return r, nil
		}
		if err := p.reprice(ctx, r); err != nil {
			return nil, err
		}
	}
}

// found starts a region around a request, and makes room for it.
func (p *prices) found(ctx context.Context, centre point) (*region, error) {
	r := &region{centre: slices.Clone(centre), counters: counters{LastUsed: p.requests}}
	if err := p.reprice(ctx, r); err != nil {
		return nil, err
	}
	p.regions = slices.DeleteFunc(p.regions, func(old *region) bool { return p.requests-old.LastUsed > 4*uint64(p.logLength()) })
	for len(p.regions) >= 16+p.fleet.Len()/4 {
		idlest := slices.MinFunc(p.regions, func(a, b *region) int { return cmp.Compare(a.LastUsed, b.LastUsed) })
		p.regions = slices.DeleteFunc(p.regions, func(old *region) bool { return old == idlest })
	}
	p.regions = append(p.regions, r)
	return r, nil
}

func (p *prices) worth(at point) float64 {
	if r := p.busiest(at); r != nil {
		return r.worth(at)
	}
	most := 0.0
	for _, r := range p.regions {
		if r.holds(at) {
			most = max(most, r.worth(at))
		}
	}
	return most
}
