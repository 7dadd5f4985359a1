package stochastic_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
