package online

import "github.com/onmatch/onmatch/kernel"

// A handout pairs proxies, the servers of a simulated matching, with free real
// servers. Where the simulation takes a proxy, the request gets its partner.
type handout struct {
	*stock
	partnerOf []int // by proxy; -1 for none
	proxyOf   []int // by server; -1 for none
}

// newHandout returns a handout in which each server is its own proxy.
func newHandout(servers *kernel.Points) *handout {
	h := &handout{stock: newStock(servers, false), proxyOf: make([]int, servers.Len())}
	h.pair(identity(servers.Len()))
	return h
}

// pair replaces all the pairs, and keeps partnerOf.
func (h *handout) pair(partnerOf []int) {
	h.partnerOf = partnerOf
	fill(h.proxyOf, -1)
	for proxy, server := range partnerOf {
		if server >= 0 {
			h.proxyOf[server] = proxy
		}
	}
}

// give takes the partner of proxy, which may be -1 for none. If that cannot
// serve the request, it takes nearest instead, and the proxy of nearest inherits
// the unused partner. So it never fails, provided that the caller has found
// nearest with best before letting the simulation move.
func (h *handout) give(proxy, nearest int, request []float64) int {
	server := -1
	if proxy >= 0 {
		server = h.partnerOf[proxy]
	}
	if !h.reaches(server, request) {
		heir := h.proxyOf[nearest]
		if heir >= 0 {
			h.partnerOf[heir] = server
		}
		if server >= 0 {
			h.proxyOf[server] = heir
		}
		server = nearest
	}
	h.take(server)
	return server
}

func identity(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

func fill(values []int, value int) {
	for i := range values {
		values[i] = value
	}
}
