package online

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/internal/core/spatial"
	"github.com/onmatch/onmatch/kernel"
)

// demand is the distribution of requests, in the form that the caller gave it.
type demand struct {
	places  *kernel.Points
	weights []float64 // nil: all equal
	sample  func(*rand.Rand) []float64
}

func (d demand) known() bool { return d.places != nil || d.sample != nil }

// A distribution is a list of distinct places, the request types, each with a
// positive share. The shares total 1.
type distribution struct {
	types  *kernel.Points
	shares []float64
}

// A sampler stands in for a list through this many draws.
const drawsPerServer, leastDraws = 2, 1000

// distribution returns the demand, which must be known, as request types.
func (s *setup) distribution(ctx context.Context) (distribution, error) {
	places := s.demand.places
	if s.demand.sample != nil {
		var err error
		count := max(drawsPerServer*s.servers.Len(), leastDraws)
		if places, err = drawPlaces(ctx, s.servers, nil, count, s.demand.sample, s.rng); err != nil {
			return distribution{}, err
		}
	}
	if err := checkRequests("history", places, s.servers); err != nil {
		return distribution{}, err
	}
	if err := checkWeights(s.demand.weights, places.Len()); err != nil {
		return distribution{}, err
	}
	return newDistribution(places, s.demand.weights).servable(ctx, s.servers)
}

// historyIfAny returns the demand as request types, of which there are none if it is not known.
func (s *setup) historyIfAny(ctx context.Context) (distribution, error) {
	if !s.demand.known() {
		return distribution{}, nil
	}
	return s.distribution(ctx)
}

// uniformDemand returns the distribution that is assumed without a history.
func uniformDemand(ctx context.Context, servers *kernel.Points) (distribution, error) {
	if !isTable(servers) {
		return newDistribution(servers, nil), nil
	}
	// A table's servers are at no place where a request can be, so take every row.
	rows := []float64{0}
	if err := servers.Check(rows); err != nil {
		return distribution{}, err
	}
	for next := []float64{1}; servers.Check(next) == nil; next[0]++ {
		rows = append(rows, next[0])
	}
	types, err := kernel.NewPoints(servers.Metric(), 1, rows)
	if err != nil {
		return distribution{}, err
	}
	return newDistribution(types, nil).servable(ctx, servers)
}

// sampler returns the demand, which must be known, as a source of draws.
func (s *setup) sampler(ctx context.Context) (func(*rand.Rand) []float64, error) {
	if s.demand.sample != nil {
		return s.demand.sample, nil
	}
	d, err := s.distribution(ctx)
	if err != nil {
		return nil, err
	}
	upTo := d.cumulative()
	return func(rng *rand.Rand) []float64 {
		return d.types.At(sort.SearchFloat64s(upTo[1:len(upTo)-1], rng.Float64()))
	}, nil
}

// newDistribution sums the weights at each place. Nil weights are all equal.
func newDistribution(places *kernel.Points, weights []float64) distribution {
	distinct, typeOf := places.Distinct()
	largest := 0.0
	for _, weight := range weights {
		largest = max(largest, weight)
	}
	sums, total := make([]float64, distinct.Len()), 0.0
	for i, typ := range typeOf {
		weight := 1.0
		if weights != nil {
			weight = weights[i] / largest // so that the total cannot overflow
		}
		sums[typ] += weight
		total += weight
	}
	kept, shares := make([]int, 0, len(sums)), make([]float64, 0, len(sums))
	for typ, sum := range sums {
		if share := sum / total; share > 0 {
			kept, shares = append(kept, typ), append(shares, share)
		}
	}
	if len(kept) < distinct.Len() {
		distinct = distinct.Select(kept)
	}
	return distribution{types: distinct, shares: shares}
}

// servable leaves out the types that no server can reach. Such requests are
// refused, and one of them would leave every transport without a plan.
func (d distribution) servable(ctx context.Context, servers *kernel.Points) (distribution, error) {
	if servers.Axes() != nil {
		return d, nil
	}
	var types []int
	reaches := anyReaches(ctx, servers)
	for typ := range d.shares {
		reached, err := reaches(d.types.At(typ))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return d, err
		}
		if reached {
			types = append(types, typ)
		}
	}
	if len(types) == 0 {
		return d, fmt.Errorf("%w: no server can reach any place where requests are expected", kernel.ErrInfeasible)
	}
	return d.given(types), nil
}

// given returns the distribution of a request that is known to be of these types.
func (d distribution) given(types []int) distribution {
	weights := make([]float64, len(types))
	for i, typ := range types {
		weights[i] = d.shares[typ]
	}
	return newDistribution(d.types.Select(types), weights)
}

// anyReaches returns a test of whether some server is at a finite cost from a place.
func anyReaches(ctx context.Context, servers *kernel.Points) func(place []float64) (bool, error) {
	if isTable(servers) { // Its -Inf forbids a pair too, when maximising.
		return func(place []float64) (bool, error) {
			finite, err := reachable(ctx, servers, place)
			return len(finite) > 0, err
		}
	}
	pool := spatial.NewPool(ctx, servers)
	return func(place []float64) (bool, error) {
		nearest, err := pool.Nearest(ctx, place)
		return nearest >= 0, err
	}
}

// reachable returns the points at a finite cost from place.
func reachable(ctx context.Context, points *kernel.Points, place []float64) ([]int, error) {
	if err := cmp.Or(ctx.Err(), roads.Await(ctx, points, place)); err != nil {
		return nil, err
	}
	costs := make([]float64, points.Len())
	points.Costs(costs, place)
	var indices []int
	for j, cost := range costs {
		if !math.IsInf(cost, 0) {
			indices = append(indices, j)
		}
	}
	return indices, nil
}

// cumulative returns the total share before each type, and then that of all.
func (d distribution) cumulative() []float64 {
	upTo := make([]float64, len(d.shares)+1)
	for typ, share := range d.shares {
		upTo[typ+1] = upTo[typ] + share
	}
	return upTo
}

// drawPlaces returns count draws as points in the servers' space. They are
// stored in buffer if it has the room.
func drawPlaces(ctx context.Context, servers *kernel.Points, buffer []float64, count int, sample func(*rand.Rand) []float64, rng *rand.Rand) (*kernel.Points, error) {
	coords := buffer[:0]
	for range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		place := sample(rng)
		if err := servers.Check(place); err != nil {
			return nil, fmt.Errorf("a draw from the sampler: %w", err)
		}
		coords = append(coords, place...)
	}
	return kernel.NewPoints(servers.Metric(), servers.Dim(), coords)
}

// checkRequests confirms that each of places could be a request to the servers.
func checkRequests(what string, places, servers *kernel.Points) error {
	if places.Len() == 0 {
		return fmt.Errorf("%w: there is no place in the %s", kernel.ErrInvalid, what)
	}
	if _, err := kernel.Between(places, servers); err != nil {
		return fmt.Errorf("the %s and the servers: %w", what, err)
	}
	return nil
}

func checkWeights(weights []float64, places int) error {
	if weights == nil {
		return nil
	}
	if len(weights) != places {
		return fmt.Errorf("%w: the history has %d places and %d weights", kernel.ErrInvalid, places, len(weights))
	}
	positive := false
	for i, weight := range weights {
		if !(weight >= 0) || math.IsInf(weight, 1) {
			return fmt.Errorf("%w: place %d of the history has weight %v; it must be finite and at least 0", kernel.ErrInvalid, i, weight)
		}
		positive = positive || weight > 0
	}
	if !positive {
		return fmt.Errorf("%w: every weight in the history is 0", kernel.ErrInvalid)
	}
	return nil
}
