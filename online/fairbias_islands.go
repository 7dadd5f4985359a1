package online

import (
	"context"
	"math/rand/v2"

	"github.com/onmatch/onmatch/kernel"
)

// islands is FAIR-BIAS on a two-way network. No mass can cross between parts
// that no road joins, so each part that has a server runs its own.
type islands struct {
	locate locator // among one server of each island
	all    []island
}

type island struct {
	rule    rule
	servers []int
	left    int
}

func newIslands(ctx context.Context, servers *kernel.Points, history distribution, rng *rand.Rand) (rule, error) {
	r := &islands{}
	var ports []int
	placed := make([]bool, servers.Len())
	for port := range placed {
		if placed[port] {
			continue
		}
		members, err := reachable(ctx, servers, servers.At(port))
		if err != nil {
			return nil, err
		}
		for _, server := range members {
			placed[server] = true
		}
		near, err := history.near(ctx, servers.At(port))
		if err != nil {
			return nil, err
		}
		rule, err := newMetricFairBias(ctx, servers.Select(members), near, rng)
		if err != nil {
			return nil, err
		}
		ports, r.all = append(ports, port), append(r.all, island{rule: rule, servers: members, left: len(members)})
	}
	r.locate = newLocator(ctx, servers.Select(ports), servers)
	return r, nil
}

func (r *islands) serve(ctx context.Context, request []float64) (int, error) {
	i, err := r.locate(ctx, request)
	if err != nil {
		return 0, err
	}
	if i < 0 || r.all[i].left == 0 {
		return 0, unreachable(request)
	}
	here := &r.all[i]
	member, err := here.rule.serve(ctx, request)
	if err != nil {
		return 0, err
	}
	here.left--
	return here.servers[member], nil
}

// near returns the distribution of the requests on the island of place. It has
// no types if there are none.
func (d distribution) near(ctx context.Context, place []float64) (distribution, error) {
	if d.types == nil {
		return d, nil
	}
	types, err := reachable(ctx, d.types, place)
	if len(types) == 0 {
		return distribution{}, err
	}
	return d.given(types), nil
}
