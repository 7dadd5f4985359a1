package online

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/kernel"
)

// A Match is the answer to one request.
type Match struct {
	Server int     // an index into the servers
	Cost   float64 // the true cost from that server to the request
}

// A Matcher gives each request a free server, for good.
type Matcher interface {
	// Match serves the request at the given place, and does not keep the slice.
	//
	// The error wraps [kernel.ErrInvalid] for a place that cannot be used,
	// [kernel.ErrExhausted] when no server is free, [kernel.ErrInfeasible] when
	// none of the free ones can reach the request, or the context's error. A
	// request that fails takes no server, and the matcher stays usable.
	Match(ctx context.Context, request []float64) (Match, error)
}

// A Constructor makes a matcher whose servers are all free. It ignores the
// options that its algorithm has no use for.
type Constructor func(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error)

// A rule is the part of a matcher that differs between algorithms. It gets a
// valid request while some server is free, and either takes a server and
// returns it, or fails and takes none.
type rule interface {
	serve(ctx context.Context, request []float64) (server int, err error)
}

// matcher keeps the promises of [Matcher] on behalf of a rule.
type matcher struct {
	rule    rule
	servers *kernel.Points
	source  *rand.PCG // behind the rule's random choices
	served  int
	nearby  bool // see algorithm
}

func (m *matcher) Match(ctx context.Context, request []float64) (Match, error) {
	if err := ctx.Err(); err != nil {
		return Match{}, err
	}
	if m.served == m.servers.Len() {
		return Match{}, fmt.Errorf("%w: there are more requests than the %d servers", kernel.ErrExhausted, m.served)
	}
	if err := m.servers.Check(request); err != nil {
		return Match{}, err
	}
	if !m.nearby {
		if err := roads.Await(ctx, m.servers, request); err != nil {
			return Match{}, err
		}
	}
	before := *m.source
	server, err := m.rule.serve(ctx, request)
	if err != nil {
		*m.source = before // a refused request must not alter later choices
		return Match{}, err
	}
	m.served++
	return Match{Server: server, Cost: m.servers.Cost(request, server)}, nil
}

// An algorithm describes one way to match, and builds matchers for it.
type algorithm struct {
	name      string
	maximizes bool // whether it has a meaning under Maximize
	// nearby says that on roads the rule searches for itself, as far as the server
	// that it takes. Other rules read any of a request's costs, so all are found first.
	nearby  bool
	newRule func(ctx context.Context, s *setup) (rule, error)
}

func (a algorithm) build(ctx context.Context, servers *kernel.Points, opts []Option) (Matcher, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s, err := newSetup(a.name, servers, opts)
	if err != nil {
		return nil, err
	}
	if s.maximize && !a.maximizes {
		return nil, s.unsupported("only minimises; greedy, fair-bias and soar can maximise")
	}
	m := &matcher{servers: servers, source: s.source, nearby: a.nearby}
	if servers.Len() == 0 {
		return m, nil // exhausted from the start, so no rule is ever asked
	}
	m.rule, err = a.newRule(ctx, s)
	if err = cmp.Or(err, ctx.Err()); err != nil { // A cancelled context may have left an index unfinished.
		return nil, err
	}
	return m, nil
}

func (a algorithm) constructor() Constructor {
	return func(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
		return a.build(ctx, servers, opts)
	}
}
