package scaling_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/core/problem"
	"github.com/onmatch/onmatch/internal/core/scaling"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
)

// A transport has whole costs, +Inf where there is no arc, so that prices do not round.
type transport struct {
	supply, demand []int64
	costs          [][]float64
}

// drawProblem lists the arcs of some flow, and a few others.
func drawProblem(rng *rand.Rand) transport {
	longest := solvertest.OneOf(rng, 40, 40, 300)
	rows, cols, most := 1+rng.IntN(longest), 1+rng.IntN(longest), solvertest.OneOf(rng, 3, 100_000)
	hubs := rng.IntN(3) // rows and columns that reach all others, as slack nodes do
	p := transport{make([]int64, rows), make([]int64, cols), make([][]float64, rows)}
	for i := range rows {
		for j := range cols {
			cost := math.Inf(1)
			draw := rng.IntN(cols)
			if i < hubs || j < hubs {
				draw = rng.IntN(4)
			}
			if draw < 6 {
				cost = float64(rng.IntN(most) - 50)
				if units := solvertest.OneOf(rng, 1, 1+rng.Int64N(1000)); draw < 2 {
					p.supply[i], p.demand[j] = p.supply[i]+units, p.demand[j]-units
				}
			}
			p.costs[i] = append(p.costs[i], cost)
		}
	}
	return p
}

func (p transport) offerAll(offer scaling.Offerer) error {
	for i, row := range p.costs {
		for j, cost := range row {
			if !math.IsInf(cost, 1) {
				offer(int32(i), int32(j), cost)
			}
		}
	}
	return nil
}

func (p transport) open(t *testing.T) *scaling.Solver {
	m := new(scaling.Solver)
	require.NoError(t, m.Reset(t.Context(), p.supply, p.demand, make([]float64, len(p.demand))))
	require.NoError(t, m.Relist(t.Context(), 0, 0, p.offerAll))
	return m
}

func (p transport) requireCleared(t *testing.T, m *scaling.Solver, epsilon float64) {
	t.Helper()
	shipped, received := make([]int64, len(p.supply)), make([]int64, len(p.demand))
	for s := range m.Shipments {
		shipped[s.Row], received[s.Column] = shipped[s.Row]+s.Units, received[s.Column]-s.Units
		require.True(t, s.Units > 0 && s.Cost == p.costs[s.Row][s.Column], "%v", s)
		cheapest := math.Inf(1)
		m.Offers(s.Row, func(_, j int32, cost float64) {
			cheapest = min(cheapest, cost+m.Price[j])
		})
		require.LessOrEqual(t, s.Cost+m.Price[s.Column], cheapest+2*epsilon)
	}
	require.Equal(t, p.supply, shipped)
	require.Equal(t, p.demand, received)
}

func TestEachPhaseShipsAllWithinTwoSteps(t *testing.T) {
	solvertest.Trials(t, 300, func(rng *rand.Rand) {
		p := drawProblem(rng)
		m := p.open(t)
		for epsilon := 4096.0; epsilon > 0.01; epsilon /= 8 {
			if rng.IntN(3) == 0 { // A phase that is broken off must leave a sound market.
				require.NotEqual(t, problem.Stuck, m.Refine(t.Context(), epsilon/64, int64(rng.IntN(500))))
			}
			require.Equal(t, problem.Prepared, m.Refine(t.Context(), epsilon, math.MaxInt64))
			p.requireCleared(t, m, epsilon)
			more := solvertest.OneOf(rng, p.offerAll, func(scaling.Offerer) error { return nil })
			require.NoError(t, m.Relist(t.Context(), solvertest.OneOf(rng, 0, 8*epsilon), 0, more))
		}
	})
}

func TestAMarketWithoutAFlowIsStuck(t *testing.T) {
	none := math.Inf(1)
	p := transport{[]int64{2, 2, 1}, []int64{-3, -2}, [][]float64{{1, none}, {5, none}, {2, 3}}}
	m := p.open(t)
	require.Equal(t, problem.Stuck, m.Refine(t.Context(), 1, 1000))
	rows, columns := m.Stranded(t.Context())
	require.Equal(t, [][]bool{{true, true, false}, {true, false}}, [][]bool{rows, columns})
}

func TestASmallBudgetOrACancellationEndsAPhase(t *testing.T) {
	p := transport{[]int64{1, 1}, []int64{-1, -1}, [][]float64{{0, 7}, {0, 9}}}
	require.Equal(t, problem.OverBudget, p.open(t).Refine(t.Context(), 1, 1))
	require.Equal(t, problem.Stuck, p.open(t).Refine(solvertest.CancelAfter(t, 2), 1, 1000))
}
