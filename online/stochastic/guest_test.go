package stochastic_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/stochastic"
)

func TestZeroValuesGiveErrors(t *testing.T) {
	for _, graph := range []*stochastic.Graph{nil, {}} {
		_, err := graph.Optimum(t.Context(), nil)
		assert.ErrorIs(t, err, kernel.ErrInvalid)
		_, err = stochastic.NewPlan(t.Context(), graph, nil)
		assert.ErrorIs(t, err, kernel.ErrInvalid)
		_, err = stochastic.NewMatcher(t.Context(), graph, stochastic.MinDegree, nil)
		assert.ErrorIs(t, err, kernel.ErrInvalid)
	}
	for _, matcher := range []*stochastic.Matcher{nil, {}} {
		_, err := matcher.Match(0)
		assert.ErrorIs(t, err, kernel.ErrInvalid)
	}
}

func TestAPanicInTheProgressFunctionReachesTheCaller(t *testing.T) {
	graph, err := stochastic.NewGraph([]float64{1}, 1, []stochastic.Edge{{}})
	require.NoError(t, err)
	for fatal := 1; fatal < 100; fatal += 7 {
		report := stochastic.WithProgress(func(done, _ int) {
			if done >= fatal {
				panic(done)
			}
		})
		assert.PanicsWithValue(t, fatal, func() { _, _ = stochastic.NewPlan(t.Context(), graph, report, stochastic.WithThreads(2)) })
	}
}

// The graph and the plan build some tables when they are first needed, and must not keep half of one.
func TestACancelledCallLeavesNoTrace(t *testing.T) {
	const n = 2500
	rng, edges := rand.New(rand.NewPCG(1, 1)), make([]stochastic.Edge, 3*n)
	for k := range edges {
		edges[k] = stochastic.Edge{Type: k / 3, Bin: rng.IntN(n)}
	}
	// run repeats each call until it is let through, with one more poll every time.
	run := func(firstPolls int) (outcome []int) {
		persist := func(call func(context.Context) error) {
			for polls := firstPolls; ; polls += 1 + polls/8 {
				err := call(solvertest.CancelAfter(t, polls))
				if err == nil {
					return
				}
				require.ErrorIs(t, err, context.Canceled)
			}
		}
		graph, err := stochastic.NewGraph(slices.Repeat([]float64{1}, n), n, edges)
		require.NoError(t, err)
		var (
			best    int
			plan    *stochastic.Plan
			matcher *stochastic.Matcher
		)
		persist(func(ctx context.Context) error { best, err = graph.Optimum(ctx, graph.Draw(1)); return err })
		persist(func(ctx context.Context) error {
			plan, err = stochastic.NewPlan(ctx, graph, stochastic.WithSamples(3))
			return err
		})
		for _, policy := range stochastic.Policies() {
			persist(func(ctx context.Context) error {
				matcher, err = stochastic.NewMatcher(ctx, graph, policy, stochastic.WithPlan(plan))
				return err
			})
			for _, ball := range graph.Draw(1) {
				bin, err := matcher.Match(ball)
				require.NoError(t, err)
				outcome = append(outcome, bin)
			}
		}
		return append(outcome, best)
	}
	assert.Equal(t, run(1<<30), run(0))
}
