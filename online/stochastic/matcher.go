package stochastic

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
)

// Dropped is what [Matcher.Match] returns for a ball that gets no bin.
const Dropped = none

// A Matcher is one online run of a policy. It belongs to one goroutine.
type Matcher struct {
	run     run
	policy  chooser
	watcher watcher
	filled  int
	// passed counts, for each type, the bins at the head of its list that are
	// known to be full. It is nil without fallback.
	passed []int32
}

// A run is what every policy may read.
type run struct {
	graph *Graph
	plan  *Plan
	rng   *rand.Rand
	full  []bool
}

func (r *run) isFree(bin int32) bool { return bin != none && !r.full[bin] }

// NewMatcher starts a run with every bin free. It takes the options [WithPlan],
// [WithSeed] and [WithFallback]. The error wraps [kernel.ErrInvalid] if the
// policy is unknown, or needs a plan of this graph and has none.
func NewMatcher(ctx context.Context, graph *Graph, policy Policy, opts ...Option) (*Matcher, error) {
	s := settingsOf(opts)
	entry, err := policy.entry()
	switch {
	case err != nil:
		return nil, err
	case graph.check() != nil:
		return nil, graph.check()
	case entry.needsPlan && s.plan == nil:
		return nil, fmt.Errorf("%w: %s needs a plan", kernel.ErrInvalid, policy)
	case entry.needsPlan && s.plan.graph != graph:
		return nil, fmt.Errorf("%w: the plan was made for another graph", kernel.ErrInvalid)
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}

	rng := seeds.NewRand(seeds.Derive(s.seed, matcherStream))
	m := &Matcher{run: run{graph: graph, plan: s.plan, rng: rng, full: make([]bool, graph.bins)}}
	if m.policy, err = entry.start(ctx, &m.run); err != nil {
		return nil, err
	}
	m.watcher, _ = m.policy.(watcher)
	if s.fallback {
		m.passed = make([]int32, len(graph.rates))
	}
	return m, nil
}

// Match returns the bin that a ball of the given type fills, or [Dropped]. It
// allocates nothing. More balls may come than [Graph.Balls] expects. A type out
// of range is an error that wraps [kernel.ErrInvalid], and changes nothing.
func (m *Matcher) Match(typ int) (int, error) {
	if m == nil || m.policy == nil {
		return Dropped, fmt.Errorf("%w: the matcher was not made by NewMatcher", kernel.ErrInvalid)
	}
	if err := m.run.graph.checkType(typ); err != nil {
		return Dropped, err
	}
	bin := m.policy.choose(int32(typ))
	if bin == none && m.passed != nil {
		bin = m.anyFreeNeighbour(int32(typ))
	}
	if bin == none {
		return Dropped, nil
	}
	m.run.full[bin] = true
	m.filled++
	if m.watcher != nil {
		m.watcher.filled(bin)
	}
	return int(bin), nil
}

// Filled returns the number of bins filled so far.
func (m *Matcher) Filled() int { return m.filled }

// anyFreeNeighbour passes each full bin only once, since none is ever emptied.
func (m *Matcher) anyFreeNeighbour(y int32) int32 {
	for _, bin := range m.run.graph.binsOf.of(y)[m.passed[y]:] {
		if !m.run.full[bin] {
			return bin
		}
		m.passed[y]++
	}
	return none
}
