package online

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/internal/market"
)

// generalFairBias is FAIR-BIAS as in the paper's Appendix D, which needs no
// triangle inequality: one LP from the request types to the free servers.
type generalFairBias struct {
	free   *stock
	toCome int // the requests that the plan is for
	shares []float64
	locate locator
	plan   *market.Market
	rng    *rand.Rand
}

func newGeneralFairBias(ctx context.Context, s *setup, demand distribution, toCome int) (rule, error) {
	var err error
	if demand.types == nil {
		if demand, err = uniformDemand(ctx, s.servers); err != nil {
			return nil, err
		}
	}
	plan, err := market.New(demand.types, s.servers, s.maximize)
	if err != nil {
		return nil, err
	}
	return &generalFairBias{
		free:   newStock(ctx, s.servers, s.maximize),
		toCome: toCome,
		shares: demand.shares,
		locate: newLocator(ctx, demand.types, s.servers),
		plan:   plan,
		rng:    s.rng,
	}, nil
}

func (f *generalFairBias) serve(ctx context.Context, request []float64) (int, error) {
	typ, err := f.locate(ctx, request)
	if err != nil {
		return 0, err
	}
	drawn := -1 // past the horizon, or where forbidden pairs leave no plan, the best free server will do
	if typ >= 0 && f.toCome > 0 {
		if err := f.plan.Solve(ctx, f.shares, f.toCome); err == nil {
			drawn = f.plan.Draw(typ, f.rng)
		} else if !errors.Is(err, kernel.ErrInfeasible) {
			return 0, err
		}
	}
	server, err := f.free.takePreferred(ctx, drawn, request)
	if err != nil {
		return 0, err
	}
	f.plan.Take(server)
	f.toCome--
	return server, nil
}
