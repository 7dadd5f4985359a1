package lpflow_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

var inf = math.Inf(1)

func square(t *testing.T, a, b, c, d float64) *kernel.Matrix {
	m, err := kernel.WrapMatrix(2, 2, []float64{a, b, c, d})
	require.NoError(t, err)
	return m
}

func TestMassesMustBalance(t *testing.T) {
	costs := square(t, 1, 2, 3, 1)
	for name, c := range map[string]struct {
		supply, demand []float64
		spare          bool
		want           error
	}{
		"negative":           {[]float64{3, -1}, []float64{1, 1}, false, kernel.ErrInvalid},
		"NaN":                {[]float64{1, 1}, []float64{math.NaN(), 1}, false, kernel.ErrInvalid},
		"infinite":           {[]float64{inf, 1}, []float64{inf, 1}, false, kernel.ErrInvalid},
		"too many":           {[]float64{1, 1, 0}, []float64{1, 1}, false, kernel.ErrInvalid},
		"whole, off by one":  {[]float64{1e12, 1e12}, []float64{1e12, 1e12 + 1}, false, kernel.ErrUnbalanced},
		"fractions, far off": {[]float64{0.5, 0.5}, []float64{0.5, 0.50001}, false, kernel.ErrUnbalanced},
		"fractions, close":   {[]float64{0.5, 0.5}, []float64{0.5, 0.5000001}, false, nil},
		"no demand":          {[]float64{0.5, 0.5}, []float64{0, 0}, false, kernel.ErrUnbalanced},
		"spare supply":       {[]float64{5, 5}, []float64{1, 2}, true, nil},
		"short supply":       {[]float64{1, 1}, []float64{1, 2}, true, kernel.ErrUnbalanced},
	} {
		opts := problem{Goal: solvertest.Goal{SpareRows: c.spare}}.options()
		plan, err := lpflow.Solve(t.Context(), costs, c.supply, c.demand, opts...)
		require.ErrorIs(t, err, c.want, name)
		if err == nil {
			assert.NoError(t, lpflow.Check(costs, c.supply, c.demand, plan, opts...), name)
		}
	}
}

func TestDemandThatNearlyBalancesIsScaledToSupply(t *testing.T) {
	plan, err := lpflow.Solve(t.Context(), square(t, 1, 1, 1, 1), []float64{0.25, 0.75}, []float64{0.5000002, 0.5000002})
	require.NoError(t, err)
	balanced(square(t, 1, 1, 1, 1), []float64{0.25, 0.75}, []float64{0.5, 0.5}).
		RequireCertificate(t, plan.Cost, flowsOf(plan), plan.RowDuals, plan.ColumnDuals)
}

func TestABadEntryIsNamedWhereverItIs(t *testing.T) {
	for _, bad := range []float64{math.NaN(), -inf} {
		costs, err := datasets.UniformReals.Matrix(150, 1)
		require.NoError(t, err)
		costs.Row(37, nil)[149] = bad
		_, err = lpflow.Solve(t.Context(), costs, nil, nil)
		require.ErrorIs(t, err, kernel.ErrInvalid)
		assert.Regexp(t, `row 37\b.*column 149\b`, err.Error())
	}
}

func TestATotalThatOverflowsIsAnError(t *testing.T) {
	_, err := lpflow.Solve(t.Context(), square(t, 1e300, 1e300, 1e300, 1e300), []float64{1e9, 1e9}, []float64{1e9, 1e9})
	assert.ErrorContains(t, err, "overflow")
}

func TestAnInfeasibleErrorNamesTheRowsThatCompete(t *testing.T) {
	costs, err := datasets.Fill(20, 20, func(i, j int) float64 {
		if (i == 11 || i == 14 || i == 17) && j > 1 {
			return inf
		}
		return float64(i * j % 7)
	})
	require.NoError(t, err)
	_, err = lpflow.Solve(t.Context(), costs, nil, nil)
	require.ErrorIs(t, err, kernel.ErrInfeasible)
	assert.Regexp(t, `11\D+14\D+17`, err.Error())
}

func TestARefusedChangeLeavesTheSolverUsable(t *testing.T) {
	p := balanced(square(t, 1, 2, 3, 1), []float64{2, 1}, []float64{1, 2})
	var solver lpflow.Solver
	_, err := solver.Resolve(t.Context(), p.Supply, p.Demand)
	assert.ErrorIs(t, err, kernel.ErrInvalid, "nothing was solved yet")
	_, err = solver.Reprice(t.Context(), p.Costs)
	assert.ErrorIs(t, err, kernel.ErrInvalid, "nothing was solved yet")

	_, err = solver.Solve(t.Context(), p.Costs, p.Supply, p.Demand)
	require.NoError(t, err)
	_, err = solver.Resolve(t.Context(), []float64{5, 5}, p.Demand)
	assert.ErrorIs(t, err, kernel.ErrUnbalanced)
	_, err = solver.Reprice(t.Context(), weightedPoints(t, 3).Costs)
	assert.ErrorIs(t, err, kernel.ErrInvalid)
	plan, err := solver.Reprice(t.Context(), p.Costs)
	p.requireExact(t, plan, err)

	_, err = solver.Reprice(t.Context(), square(t, 1, 2, math.NaN(), 1))
	assert.ErrorIs(t, err, kernel.ErrInvalid)
	plan, err = solver.Reprice(t.Context(), p.Costs)
	p.requireExact(t, plan, err)
}

func TestCancellingStopsALargeSolveAndSparesTheSolver(t *testing.T) {
	large, small := weightedPoints(t, 1500), weightedPoints(t, 20)
	for _, polls := range []int{0, 3, 10} {
		var solver lpflow.Solver
		_, err := solver.Solve(solvertest.CancelAfter(t, polls), large.Costs, large.Supply, large.Demand)
		require.ErrorIs(t, err, context.Canceled, "after %d polls", polls)
		plan, err := solver.Solve(t.Context(), small.Costs, small.Supply, small.Demand)
		require.NoError(t, err)
		small.certify(t, plan)
	}
}

func TestAResolveCarriesOnAfterEachCancellation(t *testing.T) {
	p := weightedPoints(t, 200)
	var solver lpflow.Solver
	_, err := solver.Solve(t.Context(), p.Costs, p.Demand, p.Supply)
	require.NoError(t, err)
	for polls := 0; ; polls = 2*polls + 1 {
		plan, err := solver.Resolve(solvertest.CancelAfter(t, polls), p.Supply, p.Demand)
		if err == nil {
			require.Positive(t, polls)
			p.certify(t, plan)
			return
		}
		require.ErrorIs(t, err, context.Canceled)
	}
}

func TestCheckRejectsEveryFlaw(t *testing.T) {
	supply, demand := []float64{2, 1}, []float64{1, 2}
	for _, scale := range []float64{1, 1e-200, 1e200} {
		costs := square(t, scale, 2*scale, 3*scale, scale)
		proof := func() *lpflow.Plan {
			return &lpflow.Plan{
				Cost:     4 * scale,
				Flows:    []lpflow.Flow{{Row: 0, Column: 0, Amount: 1}, {Row: 0, Column: 1, Amount: 1}, {Row: 1, Column: 1, Amount: 1}},
				RowDuals: []float64{0, -scale}, ColumnDuals: []float64{scale, 2 * scale},
			}
		}
		require.NoError(t, lpflow.Check(costs, supply, demand, proof()))
		require.NoError(t, lpflow.Check(costs, []float64{9, 1}, demand, proof(), lpflow.SpareSupply()))
		assert.Error(t, lpflow.Check(costs, []float64{2, 9}, demand, proof(), lpflow.SpareSupply()), "a spare row has a price")
		assert.Error(t, lpflow.Check(costs, supply, demand, proof(), lpflow.Maximize()))
		assert.Error(t, lpflow.Check(costs, demand, supply, proof()), "other masses")
		assert.Error(t, lpflow.Check(square(t, scale, 2*scale, -scale, scale), supply, demand, proof()), "a cheaper pair")
		assert.Error(t, lpflow.Check(square(t, scale, inf, 3*scale, scale), supply, demand, proof()), "a forbidden pair")
		assert.Error(t, lpflow.Check(costs, supply, demand, nil))

		for flaw, corrupt := range map[string]func(*lpflow.Plan){
			"wrong total": func(p *lpflow.Plan) { p.Cost *= 1 + 1e-9 },
			"NaN total":   func(p *lpflow.Plan) { p.Cost = math.NaN() },
			"worse plan": func(p *lpflow.Plan) {
				p.Flows, p.Cost = []lpflow.Flow{{Row: 0, Column: 1, Amount: 2}, {Row: 1, Column: 0, Amount: 1}}, 7*scale
			},
			"negative flow": func(p *lpflow.Plan) {
				p.Flows[0].Amount = 2
				p.Flows = append(p.Flows, lpflow.Flow{Amount: -1})
			},
			"lost mass":     func(p *lpflow.Plan) { p.Flows, p.Cost = p.Flows[:2], 3*scale },
			"NaN amount":    func(p *lpflow.Plan) { p.Flows[0].Amount = math.NaN() },
			"no such row":   func(p *lpflow.Plan) { p.Flows[0].Row = 2 },
			"too few duals": func(p *lpflow.Plan) { p.RowDuals = p.RowDuals[:1] },
			"slack pair":    func(p *lpflow.Plan) { p.ColumnDuals[0] *= 1 - 1e-9 },
			"NaN dual":      func(p *lpflow.Plan) { p.RowDuals[1] = math.NaN() },
			"infinite dual": func(p *lpflow.Plan) { p.RowDuals[1] = -inf },
		} {
			plan := proof()
			corrupt(plan)
			assert.Error(t, lpflow.Check(costs, supply, demand, plan), "%s at scale %g", flaw, scale)
		}
	}
}

func TestCheckNoticesALittleSentToTheWrongColumn(t *testing.T) {
	costs, err := kernel.WrapMatrix(1, 2, []float64{1, 1})
	require.NoError(t, err)
	supply, demand := []float64{1}, []float64{0.5, 0.5}
	plan, err := lpflow.Solve(t.Context(), costs, supply, demand)
	require.NoError(t, err)
	plan.Flows[0].Amount += 1e-8
	plan.Flows[1].Amount -= 1e-8
	require.ErrorContains(t, lpflow.Check(costs, supply, demand, plan), "column 0")
}
