package online

import (
	"context"
	"math/rand/v2"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
	"github.com/onmatch/onmatch/online/internal/line"
	"github.com/onmatch/onmatch/online/internal/market"
	"github.com/onmatch/onmatch/online/internal/treeflow"
)

// NewFairBias returns Algorithm 1 of Gupta, Guruganesh, Peng and Wajc's
// "Stochastic Online Metric Matching". Before each request it finds the cheapest
// fractional matching from the distribution of requests to the free servers,
// all used equally, and it draws the request's server from that plan.
//
// Without a history, requests are taken to be uniform over the servers' places,
// or over the rows of a cost table. A request at another place counts as the
// nearest known one, and pays its true cost. No horizon is needed.
//
// For requests drawn independently from the distribution, the free servers are
// always a uniformly random subset. With as many requests as servers, the mean
// cost is O((log log log n)²) times the optimum in any metric. On a line or a
// tree it is at most 9 times, and 4 times for the uniform distribution. Under
// [Maximize], with weights of at least 0, the mean is at least half the optimum.
func NewFairBias(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
	return algorithm{name: "fair-bias", maximizes: true, newRule: newFairBias}.build(ctx, servers, opts)
}

func newFairBias(ctx context.Context, s *setup) (rule, error) {
	var history distribution // no types: uniform over the servers
	if s.demand.known() {
		var err error
		if history, err = s.distribution(); err != nil {
			return nil, err
		}
	}
	switch metric := s.servers.Metric(); {
	case s.maximize || !metric.IsMetric():
		return newGeneralFairBias(s, history)
	case metric.Name() == "network":
		return newIslands(ctx, s.servers, history, s.rng)
	case isLine(s.servers):
		return newLineFairBias(s.servers, history, s.rng), nil
	}
	return newMetricFairBias(ctx, s.servers, history, s.rng)
}

// fairBias is the algorithm in a metric with finite distances.
type fairBias struct {
	locate locator // among the history's types, or without one among the servers
	// move is Appendix A's transport from the history to all the servers, which
	// makes requests uniform over them. It is nil without a history.
	move drawer
	plan fairPlan
	rng  *rand.Rand
}

// A drawer samples the server to which a plan sends the mass of a place.
type drawer interface {
	Draw(from int, rng *rand.Rand) (server int)
}

// A fairPlan is the paper's M(S), kept optimal as servers leave S.
type fairPlan interface {
	Draw(ctx context.Context, at int, rng *rand.Rand) (server int, err error)
	Take(server int) error
}

func (f *fairBias) serve(ctx context.Context, request []float64) (int, error) {
	at := f.locate(request)
	if at >= 0 && f.move != nil {
		at = f.move.Draw(at, f.rng)
	}
	if at < 0 {
		return 0, unreachable(request)
	}
	server, err := f.plan.Draw(ctx, at, f.rng)
	if err != nil {
		return 0, err
	}
	return server, f.plan.Take(server)
}

func newMetricFairBias(ctx context.Context, servers *kernel.Points, history distribution, rng *rand.Rand) (rule, error) {
	plan, err := newFairPlan(ctx, servers)
	if err != nil {
		return nil, err
	}
	f := &fairBias{plan: plan, rng: rng}
	if history.types == nil {
		f.locate = newLocator(servers, servers)
		return f, nil
	}
	transport, err := market.New(history.types, servers, false)
	if err != nil {
		return nil, err
	}
	if err := transport.Solve(ctx, history.shares, servers.Len()); err != nil {
		return nil, err
	}
	f.locate, f.move = newLocator(history.types, servers), transport
	return f, nil
}

func newFairPlan(ctx context.Context, servers *kernel.Points) (fairPlan, error) {
	parent, _ := servers.Metric().Tree()
	if parent == nil {
		return lpflow.NewFair(ctx, servers)
	}
	nodeOf := make([]int, servers.Len())
	for j := range nodeOf {
		nodeOf[j] = int(servers.At(j)[0])
	}
	return closedForm{treeflow.NewFair(parent, nodeOf)}, nil
}

func newLineFairBias(servers *kernel.Points, history distribution, rng *rand.Rand) rule {
	sorted := line.Sort(servers.Axes()[0])
	f := &fairBias{locate: locateOnLine(sorted), plan: closedForm{line.NewFair(sorted)}, rng: rng}
	if history.types != nil {
		types := line.Sort(history.types.Axes()[0])
		f.locate, f.move = locateOnLine(types), line.NewTransport(types, history.shares, sorted)
	}
	return f
}

// closedForm is a fairPlan that solves nothing, and so cannot fail.
type closedForm struct{ instantPlan }

type instantPlan interface {
	drawer
	Take(server int)
}

func (c closedForm) Draw(_ context.Context, at int, rng *rand.Rand) (int, error) {
	return c.instantPlan.Draw(at, rng), nil
}

func (c closedForm) Take(server int) error {
	c.instantPlan.Take(server)
	return nil
}
