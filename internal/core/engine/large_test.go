package engine_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/internal/workload/structured"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

// The problems in this file are just large enough to start by cost scaling.

func TestAMapGetsTheSameAnswerOnAnyThreadsAndLevel(t *testing.T) {
	p, err := structured.UniformPoints.Problem(3100, 1)
	require.NoError(t, err)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := solve(t, "one thread", p)
	runtime.GOMAXPROCS(3)
	require.Equal(t, alone, solvertest.SameAtEachLevel(t, func() any {
		best, err := hungarian.Solve(t.Context(), p.Costs)
		require.NoError(t, err)
		return best
	}))
}

// From the other starts, these take over 10 pivots for each row.
func TestScalingLeavesFewPivots(t *testing.T) {
	if testing.Short() {
		t.Skip("solves problems of some size")
	}
	shareddata.Path(t, "data")
	for _, c := range []structured.Case{structured.NewYorkTransport, structured.Neighbours} {
		const n = 5000
		p, err := c.Problem(n, 1)
		require.NoError(t, err)
		require.Less(t, solve(t, c.Name, p).(*lpflow.Plan).Pivots, 5*n, c.Name)
	}
}

func TestLargeMapsCarryCertificates(t *testing.T) {
	if testing.Short() {
		t.Skip("solves problems of some size")
	}
	for _, geometry := range solvertest.Geometries {
		rng := synthetic.Rand(1)
		p := structured.Problem{Costs: geometry.Costs(t, rng, 3300, 3100), Transport: true}
		p.Supply, p.Demand = make([]float64, 3300), make([]float64, 3100)
		for range 12_000 { // which leaves a few without mass
			p.Supply[rng.IntN(len(p.Supply))]++
			p.Demand[rng.IntN(len(p.Demand))]++
		}
		solve(t, geometry.Name, p)
	}
}

// drawList gives each row a few arcs, near or anywhere, and masses that some of them can carry.
func drawList(t *testing.T, rng *rand.Rand, style solvertest.Style) structured.Problem {
	rows, cols := 1000+rng.IntN(500), 1000+rng.IntN(500)
	p := structured.Problem{Transport: true, Maximize: rng.IntN(4) == 0, Supply: make([]float64, rows), Demand: make([]float64, cols)}
	reach := solvertest.OneOf(rng, 12, cols)
	var entries []kernel.Entry
	for i := range rows {
		var listed []int
		for range 8 {
			if j := (i*cols/rows + rng.IntN(reach)) % cols; !slices.Contains(listed, j) {
				listed, entries = append(listed, j), append(entries, kernel.Entry{Row: i, Column: j, Cost: style.Entry(rng, 0, p.Maximize)})
				units := float64(rng.IntN(3) * rng.IntN(2))
				p.Supply[i], p.Demand[j] = p.Supply[i]+units, p.Demand[j]+units
			}
		}
	}
	var err error
	p.Costs, err = kernel.NewSparse(rows, cols, entries)
	require.NoError(t, err)
	return p
}

func TestLargeListsCarryCertificates(t *testing.T) {
	solvertest.Trials(t, 20, func(rng *rand.Rand) {
		p := drawList(t, rng, solvertest.OneOf(rng, solvertest.Styles...))
		solve(t, "a list", p)

		if !p.Maximize { // One row has more than all its columns want.
			p.Supply[0], p.Demand[len(p.Demand)/2] = p.Supply[0]+1e4, p.Demand[len(p.Demand)/2]+1e4
			if _, err := lpflow.Solve(t.Context(), p.Costs, p.Supply, p.Demand); math.IsInf(p.Costs.At(0, len(p.Demand)/2), 1) {
				require.ErrorIs(t, err, kernel.ErrInfeasible)
			}
		}
	})
}

func TestASolverOutlivesACancelledStart(t *testing.T) {
	p, err := structured.Neighbours.Problem(1000, 1)
	require.NoError(t, err)
	want := solve(t, "whole", p).(*lpflow.Plan)
	var solver lpflow.Solver
	for polls := 1; ; polls += 1 + polls/8 {
		plan, err := solver.Solve(solvertest.CancelAfter(t, polls), p.Costs, p.Supply, p.Demand)
		if err == nil {
			require.Equal(t, want.Cost, plan.Cost)
			require.NoError(t, lpflow.Check(p.Costs, p.Supply, p.Demand, plan))
			return
		}
		require.ErrorIs(t, err, context.Canceled)
	}
}
