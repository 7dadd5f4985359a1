package online

import (
	"context"
	"math/rand/v2"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
	"github.com/onmatch/onmatch/online/internal/line"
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
//
// Under [UseSpare], with a horizon below the number of servers, the plan ships
// only the demand still to come and may leave servers out. No bound is claimed.
func NewFairBias(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
	return algorithm{name: "fair-bias", maximizes: true, newRule: newFairBias}.build(ctx, servers, opts)
}

func newFairBias(ctx context.Context, s *setup) (rule, error) {
	history, err := s.historyIfAny(ctx)
	if err != nil {
		return nil, err
	}
	switch metric := s.servers.Metric(); {
	case s.useSpare && s.horizon < s.servers.Len():
		return newGeneralFairBias(ctx, s, history, s.horizon)
	case s.maximize || !metric.IsMetric():
		return newGeneralFairBias(ctx, s, history, s.servers.Len())
	case metric.Name() == "network":
		return newIslands(ctx, s.servers, history, s.rng)
	}
	return newMetricFairBias(ctx, s.servers, history, s.rng)
}

// fairBias is the algorithm in a metric with finite distances.
type fairBias struct {
	move relocation
	plan fairPlan
	rng  *rand.Rand
}

// A fairPlan is the paper's M(S), kept optimal as servers leave S.
type fairPlan interface {
	Draw(ctx context.Context, at int, rng *rand.Rand) (server int, err error)
	Take(server int) error
}

func (f *fairBias) serve(ctx context.Context, request []float64) (int, error) {
	at, err := f.move.draw(ctx, request, f.rng)
	if err != nil {
		return 0, err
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
	move, err := newRelocation(ctx, servers, history)
	if err != nil {
		return nil, err
	}
	return &fairBias{move: move, plan: plan, rng: rng}, nil
}

func newFairPlan(ctx context.Context, servers *kernel.Points) (fairPlan, error) {
	if isLine(servers) {
		return closedForm{line.NewFair(line.Sort(servers.Axes()[0]))}, nil
	}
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
