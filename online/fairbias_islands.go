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
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		members := reachable(servers, servers.At(port))
		for _, server := range members {
			placed[server] = true
		}
		rule, err := newMetricFairBias(ctx, servers.Select(members), history.near(servers.At(port)), rng)
		if err != nil {
			return nil, err
		}
		ports, r.all = append(ports, port), append(r.all, island{rule: rule, servers: members, left: len(members)})
	}
	r.locate = newLocator(servers.Select(ports), servers)
	return r, nil
}

func (r *islands) serve(ctx context.Context, request []float64) (int, error) {
	i := r.locate(request)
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
func (d distribution) near(place []float64) distribution {
	if d.types == nil {
		return d
	}
	types := reachable(d.types, place)
	if len(types) == 0 {
		return distribution{}
	}
	return d.given(types)
}
