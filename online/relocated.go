package online

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/internal/line"
	"github.com/onmatch/onmatch/online/internal/market"
)

// Relocated wraps an algorithm as in Lemma 2.1 of "Stochastic Online Metric
// Matching". One transport from the history to the servers moves each request to
// a server's place, so that the moved requests are uniform over the servers. It
// runs inner on those, with the servers' places as its history.
//
// In a metric, if inner has ratio α for uniform requests, this has 2α + 1 for any
// distribution. Around [Lifted] of [NewSOAR] that is a constant on trees: Theorem 10
// of "Online Metric Matching: Beyond the Worst Case".
//
// Without a history a request moves to the nearest server's place. It refuses a
// cost table.
func Relocated(inner Constructor) Constructor {
	return algorithm{name: "relocated", newRule: func(ctx context.Context, s *setup) (rule, error) {
		return newRelocated(ctx, s, inner)
	}}.constructor()
}

type relocated struct {
	move    relocation
	inner   *simulation
	servers *handout
	rng     *rand.Rand
}

func newRelocated(ctx context.Context, s *setup, inner Constructor) (rule, error) {
	if err := s.needDistances(); err != nil {
		return nil, err
	}
	history, err := s.historyIfAny(ctx)
	if err != nil {
		return nil, err
	}
	r := &relocated{servers: newHandout(ctx, s.servers), rng: s.rng}
	if r.move, err = newRelocation(ctx, s.servers, history); errors.Is(err, kernel.ErrInfeasible) {
		r.move, err = newRelocation(ctx, s.servers, distribution{}) // forbidden pairs leave no plan
	}
	if err != nil {
		return nil, err
	}
	// With the same seed, the inner algorithm's draws would echo the moves.
	opts := append(slices.Clip(s.opts), WithHistory(s.servers), WithSeed(seeds.Derive(s.seed, innerStream)))
	if r.inner, err = newSimulation(ctx, inner, s.servers, opts); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *relocated) serve(ctx context.Context, request []float64) (int, error) {
	at, err := r.move.draw(ctx, request, r.rng)
	if err != nil {
		return 0, err
	}
	place := request
	if at >= 0 {
		place = r.servers.servers.At(at)
	}
	return r.servers.follow(ctx, r.inner, place, request)
}

// A relocation is Appendix A's move of a request to a server's place.
type relocation struct {
	locate    locator // among the history's types, or without one among the servers
	transport drawer  // from the types to all the servers; nil without a history
}

// A drawer samples the server to which a plan sends the mass of a place.
type drawer interface {
	Draw(from int, rng *rand.Rand) (server int)
}

func newRelocation(ctx context.Context, servers *kernel.Points, history distribution) (relocation, error) {
	if history.types == nil {
		return relocation{locate: newLocator(ctx, servers, servers)}, nil
	}
	if isLine(servers) {
		types := line.Sort(history.types.Axes()[0])
		return relocation{locateOnLine(types), line.NewTransport(types, history.shares, line.Sort(servers.Axes()[0]))}, nil
	}
	transport, err := market.New(history.types, servers, false)
	if err != nil {
		return relocation{}, err
	}
	if err := transport.Solve(ctx, history.shares, servers.Len()); err != nil {
		return relocation{}, err
	}
	return relocation{newLocator(ctx, history.types, servers), transport}, nil
}

// draw returns the server to whose place the request moves, or -1 if there is none.
func (r relocation) draw(ctx context.Context, request []float64, rng *rand.Rand) (int, error) {
	at, err := r.locate(ctx, request)
	if at >= 0 && r.transport != nil {
		at = r.transport.Draw(at, rng)
	}
	return at, err
}
