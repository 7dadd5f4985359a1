package online

import (
	"context"
	"errors"

	"github.com/onmatch/onmatch/kernel"
)

// A handout pairs proxies, the servers of a simulated matching, with free real
// servers. Where the simulation takes a proxy, the request gets its partner.
type handout struct {
	*stock
	pairing
}

// newHandout returns a handout in which each server is its own proxy.
func newHandout(ctx context.Context, servers *kernel.Points) *handout {
	return &handout{newStock(ctx, servers, false), newPairing(servers.Len())}
}

// give takes the partner of proxy, which may be -1 for none. If that cannot
// serve the request, it takes nearest instead, and the proxy of nearest inherits
// the unused partner. So it never fails, provided that the caller has found
// nearest with best before letting the simulation move.
func (h *handout) give(proxy, nearest int, request []float64) int {
	server := h.partner(proxy)
	if !h.reaches(server, request) {
		server = nearest
	}
	h.retire(proxy, server)
	h.take(server)
	return server
}

// follow lets a simulation serve the request at place, and gives the true
// request the partner of its choice, or the nearest server if it has none.
func (h *handout) follow(ctx context.Context, inner *simulation, place, request []float64) (int, error) {
	nearest, err := h.best(ctx, request)
	if err != nil {
		return 0, err
	}
	proxy, err := inner.serve(ctx, place)
	if errors.Is(err, kernel.ErrExhausted) || errors.Is(err, kernel.ErrInfeasible) {
		proxy = -1
	} else if err != nil {
		return 0, err
	}
	return h.give(proxy, nearest, request), nil
}

func fill(values []int, value int) {
	for i := range values {
		values[i] = value
	}
}
