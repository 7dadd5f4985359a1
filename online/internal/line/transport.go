package line

import "math/rand/v2"

// A Transport is an optimal plan from weighted request types to servers of
// equal weight.
type Transport struct {
	servers *Order
	before  []float64 // by type: the total share of the types to its left
	shares  []float64
}

// NewTransport returns the plan for types with the given shares, which total 1.
func NewTransport(types *Order, shares []float64, servers *Order) *Transport {
	t := &Transport{servers: servers, before: make([]float64, len(shares)), shares: shares}
	total := 0.0
	for _, typ := range types.pointAt {
		t.before[typ] = total
		total += shares[typ]
	}
	return t
}

// Draw returns each server with the share of the type's mass that goes to it.
func (t *Transport) Draw(typ int, rng *rand.Rand) int {
	quantile := t.before[typ] + float64(rng.Float64()*t.shares[typ])
	n := len(t.servers.pointAt)
	return t.servers.pointAt[min(int(quantile*float64(n)), n-1)]
}
