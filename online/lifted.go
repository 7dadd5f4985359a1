package online

import (
	"context"
	"slices"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
)

// Lifted wraps an algorithm as in Theorems 1 and 2 of "Online Metric Matching:
// Beyond the Worst Case". It matches some points P to the servers at least cost,
// runs inner with P as its servers, and hands out their partners.
//
// P is the predictions or, without them, one draw from the distribution for each
// request of the horizon. In a metric, every run costs at most inner's cost on P
// plus that of matching P. If P outnumbers the servers, only the points in the
// cheapest matching are kept. Once P is used up, requests get the nearest free
// server. Under [UseSpare], each server that P leaves unmatched joins P as its own
// partner. It refuses a cost table.
func Lifted(inner Constructor) Constructor {
	return algorithm{name: "lifted", newRule: func(ctx context.Context, s *setup) (rule, error) {
		return newLifted(ctx, s, inner)
	}}.constructor()
}

type lifted struct {
	inner   *simulation
	servers *handout
}

func newLifted(ctx context.Context, s *setup, inner Constructor) (rule, error) {
	if err := s.needDistances(); err != nil {
		return nil, err
	}
	proxies, err := s.expectedRequests(ctx)
	if err != nil {
		return nil, err
	}
	partnerOf, err := assign(ctx, proxies, s.servers)
	if err != nil {
		return nil, err
	}
	hasNoPartner := func(proxy int) bool { return partnerOf[proxy] < 0 }
	proxies = proxies.Select(slices.DeleteFunc(buffers.Indices[int](nil, proxies.Len()), hasNoPartner))
	partnerOf = slices.DeleteFunc(partnerOf, func(server int) bool { return server < 0 })
	if s.useSpare {
		if proxies, partnerOf, err = addSpare(proxies, partnerOf, s.servers); err != nil {
			return nil, err
		}
	}

	l := &lifted{servers: newHandout(ctx, s.servers)}
	l.servers.pair(partnerOf)
	if l.inner, err = newSimulation(ctx, inner, proxies, s.opts); err != nil {
		return nil, err
	}
	return l, nil
}

// addSpare makes each server that is no proxy's partner a proxy for itself.
func addSpare(proxies *kernel.Points, partnerOf []int, servers *kernel.Points) (*kernel.Points, []int, error) {
	var coords []float64
	matched := make([]bool, servers.Len())
	for proxy, server := range partnerOf {
		coords, matched[server] = append(coords, proxies.At(proxy)...), true
	}
	for _, server := range unset(matched) {
		coords, partnerOf = append(coords, servers.At(server)...), append(partnerOf, server)
	}
	all, err := kernel.NewPoints(servers.Metric(), servers.Dim(), coords)
	return all, partnerOf, err
}

// expectedRequests returns the predictions, or else draws from the distribution.
func (s *setup) expectedRequests(ctx context.Context) (*kernel.Points, error) {
	if s.predictions != nil {
		return s.predictions, checkRequests("predictions", s.predictions, s.servers)
	}
	if !s.demand.known() {
		return nil, s.missing("predictions", "history")
	}
	sample, err := s.sampler(ctx)
	if err != nil {
		return nil, err
	}
	// The inner algorithm gets the same seed, and must not draw the same points.
	return drawPlaces(ctx, s.servers, nil, s.horizon, sample, seeds.NewRand(seeds.Derive(s.seed, proxyStream)))
}

func (l *lifted) serve(ctx context.Context, request []float64) (int, error) {
	return l.servers.follow(ctx, l.inner, request, request)
}
