package fleet

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/onmatch/onmatch/kernel"
)

// reprice fits a region to the fleet as it is now, and adds a solve. If it
// fails, the region is as it was.
func (p *prices) reprice(ctx context.Context, r *region) (err error) {
	f, next := p.fleet, *r
	var sites []offer
	if next.extent, sites, err = f.survey(ctx, r); err != nil {
		return err
	}
	if err := next.measure(ctx, f.space); err != nil {
		return err
	}
	servers, pickups := p.forecast(&next, sites)
	// A young region solves more often, to find its size.
	interval := max(leastInterval, uint64(len(pickups)))
	next.DueAtPriced, next.DueAtSeen = r.Priced+min(interval, 2*r.Priced+leastInterval), r.Seen+4*interval
	next.solves = slices.DeleteFunc(slices.Clone(r.solves), func(s solve) bool { return r.Seen > s.expires })
	if len(next.solves) < len(r.solves) {
		next.solved += depth // The sites' numbering of the solves no longer holds.
	}
	if len(pickups) > 0 {
		duals, err := p.market.solve(ctx, f.space, servers, pickups, f.reach)
		if err == nil {
			err = next.add(ctx, f.space, solve{pickups: pickups, duals: duals, expires: r.Seen + 2*depth*interval})
			next.rescale(duals)
		}
		// Where the costs are so large that their sum overflows, the old prices stand.
		if err != nil && !errors.Is(err, kernel.ErrInvalid) {
			return err
		}
	}
	*r = next
	return nil
}

// forecast expects the near future of a region to be like its recent past. It
// returns the free servers and the latest joins, and the latest pickups: one
// for each of those joins, and more to take most of the free servers.
func (p *prices) forecast(r *region, sites []offer) (servers, pickups []point) {
	free := 0
	for _, o := range sites {
		free += len(o.site.servers)
	}
	demand := min(int(math.Ceil(demandShare*float64(free))), mostDemand)
	ahead := min(int(aheadShare*float64(free)), mostAhead)

	age := 0 // of the oldest pickup, in requests
	for ; age < len(p.pickups) && len(pickups) < demand+ahead; age++ {
		if at := p.pickups[len(p.pickups)-1-age]; r.holds(at) {
			pickups = append(pickups, at)
		}
	}
	for _, j := range slices.Backward(p.joins) {
		if demand+len(servers) >= len(pickups) || p.requests-j.after > uint64(age) {
			break
		}
		if r.holds(j.at) {
			servers = append(servers, j.at)
		}
	}
	pickups = pickups[:min(len(pickups), demand+len(servers))]

	// More servers at one site than this would be spare whatever the demand, or make the problem too large.
	mostAtOne := len(pickups) + 1
	for serversAt(sites, mostAtOne) > 2*mostSites {
		mostAtOne /= 2
	}
	for _, o := range sites {
		for range min(len(o.site.servers), mostAtOne) {
			servers = append(servers, o.site.at)
		}
	}
	return servers, pickups
}

func serversAt(sites []offer, mostAtOne int) (servers int) {
	for _, o := range sites {
		servers += min(len(o.site.servers), mostAtOne)
	}
	return servers
}

// add makes a solve the region's newest.
func (r *region) add(ctx context.Context, in space, s solve) (err error) {
	s.worth, err = in.cones(ctx, s.pickups, s.duals)
	r.solves = latest(append(r.solves, s), depth)
	r.solved++
	return err
}

// rescale moves the scale a quarter of the way to the mean dual, or all the way at the first solve.
func (r *region) rescale(duals []float64) {
	mean := 0.0
	for _, u := range duals {
		mean += max(u, 0) / float64(len(duals))
	}
	if len(r.solves) > 1 {
		mean = r.Scale + (mean-r.Scale)/4
	}
	r.Scale = min(mean, math.MaxFloat64)
}
