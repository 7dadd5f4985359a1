package lpflow_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

// drift solves again after each random change of the masses or the costs, and
// passes each outcome to verify.
func drift(t *testing.T, rng *rand.Rand, style solvertest.Style, least, most, units int, verify func(problem, *lpflow.Plan, error)) {
	forbidden := solvertest.OneOf(rng, 0, 0.3)
	p := drawProblem(t, rng, style, least, most, units, forbidden)
	rows, cols := p.Costs.Dims()
	var solver lpflow.Solver
	plan, err := solver.Solve(t.Context(), p.Costs, p.Supply, p.Demand, p.options()...)
	for range 10 {
		verify(p, plan, err)
		if rng.IntN(2) == 0 {
			p.drawMasses(rng, 1+rng.IntN(units))
			plan, err = solver.Resolve(t.Context(), p.Supply, p.Demand)
			continue
		}
		last, changed := p.Costs, solvertest.OneOf(rng, 0.1, 1)
		p.Costs, err = datasets.Fill(rows, cols, func(i, j int) float64 {
			if rng.Float64() < changed {
				return style.Entry(rng, forbidden, p.Maximize)
			}
			return last.At(i, j)
		})
		require.NoError(t, err)
		plan, err = solver.Reprice(t.Context(), p.Costs)
	}
}

func TestAnySequenceOfChangesAgreesWithBruteForce(t *testing.T) {
	for _, style := range solvertest.Styles {
		t.Run(style.Name, func(t *testing.T) {
			solvertest.Trials(t, 60, func(rng *rand.Rand) {
				drift(t, rng, style, 1, 5, 6, func(p problem, plan *lpflow.Plan, err error) { p.requireExact(t, plan, err) })
			})
		})
	}
}

func TestChangesToLargerProblemsKeepTheirCertificates(t *testing.T) {
	for _, style := range solvertest.Styles {
		t.Run(style.Name, func(t *testing.T) {
			solvertest.Trials(t, 6, func(rng *rand.Rand) {
				drift(t, rng, style, 50, 120, 5000, func(p problem, plan *lpflow.Plan, err error) {
					require.NoError(t, err)
					p.certify(t, plan)
				})
			})
		})
	}
}

func weightedPoints(t *testing.T, n int) problem {
	drawn, err := datasets.WeightedPoints(kernel.Euclidean, n, 1)
	require.NoError(t, err)
	return balanced(drawn.Costs, drawn.Supply, drawn.Demand)
}

func TestASmallChangeTakesFewPivots(t *testing.T) {
	const n = 250
	p := weightedPoints(t, n)
	var solver lpflow.Solver
	plan, err := solver.Solve(t.Context(), p.Costs, p.Supply, p.Demand)
	require.NoError(t, err)
	cold := plan.Pivots

	p.Supply[0], p.Supply[1] = p.Supply[1], p.Supply[0]
	plan, err = solver.Resolve(t.Context(), p.Supply, p.Demand)
	require.NoError(t, err)
	p.certify(t, plan)
	assert.Less(t, plan.Pivots, cold/4)

	rng, last := synthetic.Rand(2), p.Costs
	p.Costs, err = datasets.Fill(n, n, func(i, j int) float64 { return last.At(i, j) + 1e-5*rng.Float64() })
	require.NoError(t, err)
	plan, err = solver.Reprice(t.Context(), p.Costs)
	require.NoError(t, err)
	p.certify(t, plan)
	assert.Less(t, plan.Pivots, cold/4)
}

func TestAReusedSolverForgetsItsLastProblem(t *testing.T) {
	var solver lpflow.Solver
	solvertest.Trials(t, 200, func(rng *rand.Rand) {
		style := solvertest.OneOf(rng, solvertest.Styles...)
		p := drawProblem(t, rng, style, 1, solvertest.OneOf(rng, 5, 120), 300, solvertest.OneOf(rng, 0, 0.5))
		want, wantErr := lpflow.Solve(t.Context(), p.Costs, p.Supply, p.Demand, p.options()...)
		got, err := solver.Solve(t.Context(), p.Costs, p.Supply, p.Demand, p.options()...)
		require.Equal(t, wantErr, err)
		if err == nil {
			require.Equal(t, flowsOf(want), flowsOf(got))
			p.certify(t, got)
		}
	})
}

func TestAWarmSolverAllocatesNothing(t *testing.T) {
	p := weightedPoints(t, 150)
	costs, err := kernel.Materialize(t.Context(), p.Costs, 1)
	require.NoError(t, err)
	reversed := slices.Clone(p.Supply)
	slices.Reverse(reversed)

	var solver lpflow.Solver
	var errs [3]error
	allocations := testing.AllocsPerRun(3, func() {
		_, errs[0] = solver.Solve(t.Context(), costs, p.Supply, p.Demand)
		_, errs[1] = solver.Resolve(t.Context(), reversed, p.Demand)
		_, errs[2] = solver.Reprice(t.Context(), costs)
	})
	require.Equal(t, [3]error{}, errs)
	assert.Zero(t, allocations)
}

func TestNothingAnswersForTheProblemBeforeARefusedOne(t *testing.T) {
	p, other := weightedPoints(t, 5), weightedPoints(t, 6)
	for name, refuse := range map[string]func(*lpflow.Solver) (*lpflow.Plan, error){
		"masses":    func(s *lpflow.Solver) (*lpflow.Plan, error) { return s.Solve(t.Context(), other.Costs, p.Supply, nil) },
		"nil costs": func(s *lpflow.Solver) (*lpflow.Plan, error) { return s.Solve(t.Context(), nil, nil, nil) },
		"new shape": func(s *lpflow.Solver) (*lpflow.Plan, error) { return s.Reprice(t.Context(), other.Costs) },
	} {
		var solver lpflow.Solver
		_, err := solver.Solve(t.Context(), p.Costs, p.Supply, p.Demand)
		require.NoError(t, err)
		_, err = refuse(&solver)
		require.ErrorIs(t, err, kernel.ErrInvalid, name)
		_, err = solver.Resolve(t.Context(), p.Supply, p.Demand)
		require.ErrorIs(t, err, kernel.ErrInvalid, name)
	}
}

func TestAChangeToEqualMassesTakesFewPivots(t *testing.T) {
	const n = 250
	p := weightedPoints(t, n)
	p.Supply, p.Demand = slices.Repeat([]float64{4}, n), slices.Repeat([]float64{4}, n)
	var solver lpflow.Solver
	_, err := solver.Solve(t.Context(), p.Costs, p.Supply, p.Demand)
	require.NoError(t, err)
	p.Supply[0], p.Supply[1] = 3, 5
	plan, err := solver.Resolve(t.Context(), p.Supply, p.Demand)
	require.NoError(t, err)
	p.certify(t, plan)
	assert.Less(t, plan.Pivots, n)
}
