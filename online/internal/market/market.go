// Package market keeps the transport that online algorithms solve again and
// again, each time from the last basis.
package market

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/core/simplex"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

// A Market is the transport between types of request and the free servers, under any costs.
type Market struct {
	costs     kernel.Costs
	sign      float64
	transport simplex.Transport
	loaded    bool
	masses    simplex.Masses
	unitBits  int // one server is 2^unitBits units
	free      int
	pivots    int

	typeDuals, prices []float64
}

// New returns the market with every server free.
func New(types, servers *kernel.Points, maximize bool) (*Market, error) {
	costs, err := kernel.Between(types, servers)
	if err != nil {
		return nil, err
	}
	m := &Market{
		costs: costs, sign: 1, free: servers.Len(), unitBits: simplex.UnitBits - bits.Len(uint(servers.Len())),
		typeDuals: make([]float64, types.Len()), prices: make([]float64, servers.Len()),
	}
	if maximize {
		m.sign = -1
	}
	m.masses.Demand = buffers.Filled(nil, servers.Len(), int64(1)<<m.unitBits)
	return m, nil
}

// Take marks a free server as taken.
func (m *Market) Take(server int) {
	m.masses.Demand[server] = 0
	m.free--
}

// Solve ships the types' weights, scaled to so many requests, to the free
// servers. Each takes one request, and those that are left over cost nothing.
func (m *Market) Solve(ctx context.Context, weights []float64, requests int) error {
	total := simplex.Total(weights)
	if !(total > 0 && total <= math.MaxFloat64) || requests < 1 || requests > m.free {
		return fmt.Errorf("%w: cannot plan for %d requests of total weight %g on %d servers", kernel.ErrInvalid, requests, total, m.free)
	}
	if !m.loaded {
		if err := m.transport.Load(ctx, m.costs, m.sign, false); err != nil {
			return err
		}
		m.loaded = true
	}
	fraction, magnitude := math.Frexp(total)
	var units int64
	m.masses.Supply, units = simplex.Quantise(m.masses.Supply, weights, float64(requests)/fraction, m.unitBits-magnitude)
	simplex.Absorb(m.masses.Supply, int64(requests)<<m.unitBits-units)
	m.masses.SlackRow = int64(m.free-requests) << m.unitBits
	m.masses.Noise = simplex.RoundingNoise(units, len(weights))

	m.transport.MassesChanged()
	err := m.transport.Solve(ctx, &m.masses, false)
	m.pivots += m.transport.Pivots()
	return err
}

// Pivots counts the simplex steps so far.
func (m *Market) Pivots() int { return m.pivots }

// Prices returns the servers' duals from the last solve. The best among the
// free ones is 0, as is that of any spare one. They are valid until the next call.
func (m *Market) Prices() []float64 {
	m.transport.Duals(m.typeDuals, m.prices)
	best := math.Inf(-1)
	for server, price := range m.prices {
		if m.masses.Demand[server] > 0 {
			best = max(best, m.sign*price)
		}
	}
	for server := range m.prices {
		if m.prices[server] -= m.sign * best; m.masses.Demand[server] == 0 {
			m.prices[server] = 0
		}
	}
	return m.prices
}

// Draw returns a server with its share of the type's mass in the last solve, or -1 if the type had none.
func (m *Market) Draw(typ int, rng *rand.Rand) int {
	server, seen := -1, int64(0)
	m.transport.FlowsFrom(typ, func(column int, units int64) {
		if seen += units; rng.Int64N(seen) < units {
			server = column
		}
	})
	return server
}

// Plan spells out the last solve, so that it can be checked. Rows are types and
// columns are servers, which take 1 each. Only rows and columns with mass have feasible duals.
func (m *Market) Plan() *lpflow.Plan {
	plan := &lpflow.Plan{Pivots: m.pivots, RowDuals: make([]float64, len(m.typeDuals)), ColumnDuals: make([]float64, len(m.prices))}
	m.transport.Duals(plan.RowDuals, plan.ColumnDuals)
	for flow := range m.transport.Flows {
		amount := math.Ldexp(float64(flow.Units), -m.unitBits)
		plan.Flows = append(plan.Flows, lpflow.Flow{Row: flow.Row, Column: flow.Column, Amount: amount})
		plan.Cost += amount * m.sign * flow.Cost
	}
	return plan
}
