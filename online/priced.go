package online

import (
	"context"
	"errors"
	"iter"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/internal/market"
)

// NewPriced returns a matcher that takes the nearest server after a surcharge on
// those that later requests will need. The surcharges are the duals of a
// transport from the demand still to come to the free servers, which it solves
// again from time to time. Past 1,500 servers it pools both sides of that
// transport, whose size is then bounded.
//
// It expects requests like those of the history and those that it has seen, so
// it also works with no history. Give it the horizon when some servers will be
// left over. No bound is proved for it; [Combined] with [NewRobust] has one.
func NewPriced(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
	return algorithm{name: "priced", nearby: true, newRule: newPriced}.build(ctx, servers, opts)
}

const (
	// priceWeight damps the duals. At 1, a request is indifferent between all
	// the servers along its flow, and noise sends it to a far one.
	priceWeight = 0.85
	// priceMemory is the share of the old price that a solve keeps. One solve's
	// duals are a corner of a wide optimal face, and a running mean is steadier.
	priceMemory = 0.8

	// Solves come every leastInterval requests, or about mostSolves times over
	// those to come if that is rarer, and before each request of the endgame.
	leastInterval, mostSolves, endgame = 4, 250, 50
	// Pooled solves come about pooledSolves times over the free servers if that is
	// rarer still, so that a request's share of their passes is bounded. Being rarer, each counts for more.
	pooledSolves, pooledMemory = 40, 0.5
)

// An exchange prices the free servers: exactly, or in pools.
type exchange interface {
	Solve(ctx context.Context, weights []float64, requests int) error
	Prices() iter.Seq2[int, float64]
	Take(server int)
}

type priced struct {
	free      *stock
	forecast  *forecast
	market    exchange // nil before the first solve
	hasPrices bool
	toCome    int
	solveAt   int // the value of toCome at which prices are next due
}

func newPriced(ctx context.Context, s *setup) (rule, error) {
	forecast, err := newForecast(ctx, s)
	if err != nil {
		return nil, err
	}
	return &priced{free: newStock(ctx, s.servers, false), forecast: forecast, toCome: s.horizon, solveAt: s.horizon}, nil
}

func (p *priced) serve(ctx context.Context, request []float64) (int, error) {
	if p.toCome == p.solveAt {
		if err := p.reprice(ctx); err != nil {
			return 0, err
		}
	}
	server, err := p.free.best(ctx, request)
	if err != nil {
		return 0, err
	}
	if err := p.forecast.observe(ctx, request); err != nil {
		return 0, err
	}
	p.free.take(server)
	if p.market != nil {
		p.market.Take(server)
	}
	p.toCome--
	return server, nil
}

func (p *priced) reprice(ctx context.Context) error {
	if p.toCome <= 1 { // no later request is expected, so no server is worth saving
		p.free.pool.SetDiscounts(func(yield func(int, float64) bool) {
			for _, server := range unset(p.free.taken) {
				if !yield(server, 0) {
					return
				}
			}
		}, 0)
		return nil
	}
	// Where forbidden pairs leave the transport with no plan, the old prices stand.
	if err := p.solve(ctx); err != nil && !errors.Is(err, kernel.ErrInfeasible) {
		return err
	}
	p.solveAt = p.toCome - 1
	if p.toCome > endgame {
		p.solveAt = max(p.toCome-max(leastInterval, p.toCome/mostSolves), endgame)
	}
	if p.forecast.pooled {
		free := len(p.free.taken) - p.forecast.observed()
		p.solveAt = min(p.solveAt, max(p.toCome-free/pooledSolves, 1))
	}
	return nil
}

func (p *priced) solve(ctx context.Context) error {
	if p.forecast.stale() {
		if err := p.openMarket(ctx); err != nil {
			return err
		}
	}
	if err := p.market.Solve(ctx, p.forecast.counts, p.toCome); err != nil {
		return err
	}
	memory, pool := priceMemory, p.free.pool
	if p.forecast.pooled {
		memory = pooledMemory
	}
	if !p.hasPrices {
		p.hasPrices, memory = true, 0
	}
	pool.SetDiscounts(func(yield func(int, float64) bool) {
		for server, price := range p.market.Prices() {
			if !yield(server, float64(memory*pool.Discount(server))+float64((1-memory)*priceWeight*price)) {
				return
			}
		}
	}, priceWeight)
	return nil
}

// openMarket starts a new LP, on the forecast's new types.
func (p *priced) openMarket(ctx context.Context) error {
	if err := p.forecast.renew(ctx); err != nil {
		return err
	}
	if f := p.forecast; f.pooled {
		p.market = market.NewPooled(f.types, f.spread, p.free.servers, p.free.taken)
		return nil
	}
	market, err := market.New(p.forecast.types, p.free.servers, false)
	if err != nil {
		return err
	}
	for server, taken := range p.free.taken {
		if taken {
			market.Take(server)
		}
	}
	p.market = market
	return nil
}
