package online

import (
	"context"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// Guarded returns an algorithm that follows lead for as long as the total
// provably stays within K times that of guard. [WithGuard] sets K.
//
// It simulates both, and pairs the free servers of each with the truly free
// ones. With Φ the total distance of guard's pairing, it hands out the partner
// of lead's choice if afterwards paid + Φ ≤ K·(guard's total). Otherwise it hands
// out the partner of guard's choice, which keeps that inequality in any metric.
// So after every request it has paid at most K times what guard alone would,
// whatever lead does. On other costs it runs without that bound.
//
// Both get the same options. One that fails on a request which the other serves
// is dropped. It refuses a cost table.
func Guarded(lead, guard Constructor) Constructor {
	return algorithm{name: "guarded", nearby: true, newRule: func(ctx context.Context, s *setup) (rule, error) {
		return newGuarded(ctx, s, lead, guard)
	}}.constructor()
}

// The lead is asked first. It is the slower as a rule, and only the first can be cancelled.
const leadPart, guardPart = 0, 1

type guarded struct {
	panel
	free   *stock
	lead   pairing
	guard  measuredPairing
	factor float64
	paid   float64
}

func newGuarded(ctx context.Context, s *setup, lead, guard Constructor) (rule, error) {
	if !(s.guard >= 1) || math.IsInf(s.guard, 1) {
		return nil, fmt.Errorf("%w: the guard's factor is %v, and must be finite and at least 1", kernel.ErrInvalid, s.guard)
	}
	parts, err := newPanel(ctx, s, lead, guard)
	if err != nil {
		return nil, err
	}
	return &guarded{
		panel: parts, free: newStock(ctx, s.servers, false), factor: s.guard,
		lead: newPairing(s.servers.Len()), guard: newMeasuredPairing(s.servers),
	}, nil
}

func (g *guarded) serve(ctx context.Context, request []float64) (int, error) {
	nearest, err := g.free.best(ctx, request)
	if err != nil {
		return 0, err
	}
	if _, err := g.ask(ctx, request); err != nil {
		return 0, err
	}
	server := g.lead.partner(g.choices[leadPart])
	if !g.free.reaches(server, request) || !g.affords(server, request) {
		server = g.guard.partner(g.choices[guardPart])
	}
	if !g.free.reaches(server, request) {
		server = nearest
	}
	g.free.take(server)
	g.paid += g.free.servers.Cost(request, server)
	g.lead.retire(g.choices[leadPart], server)
	g.guard.retire(g.choices[guardPart], server)
	return server, nil
}

// affords reports whether the inequality would hold after handing out server.
func (g *guarded) affords(server int, request []float64) bool {
	proxy, servers := g.choices[guardPart], g.free.servers
	if proxy < 0 {
		return true // there is no guard to follow
	}
	paid, guardPaid := g.paid+servers.Cost(request, server), g.parts[guardPart].total
	allowed := float64(g.factor * guardPaid)
	// In a metric Φ ≤ paid + guardPaid, since the two matchings form a path between
	// each pair. That mostly settles it, and spares a search on a road network.
	if servers.Metric().IsMetric() && paid+paid+guardPaid <= allowed {
		return true
	}
	return paid+g.guard.lengthAfter(proxy, server) <= allowed
}
