package lpflow_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

// A problem's masses are whole multiples of unit, where brute force needs that.
type problem struct {
	solvertest.Goal
	unit float64
}

func balanced(costs kernel.Costs, supply, demand []float64) problem {
	return problem{Goal: solvertest.Goal{Costs: costs, Supply: supply, Demand: demand}, unit: 1}
}

func (p problem) options() (opts []lpflow.Option) {
	if p.Maximize {
		opts = append(opts, lpflow.Maximize())
	}
	if p.SpareRows {
		opts = append(opts, lpflow.SpareSupply())
	}
	return opts
}

func flowsOf(plan *lpflow.Plan) (flows []solvertest.Flow) {
	for _, f := range plan.Flows {
		flows = append(flows, solvertest.Flow(f))
	}
	return flows
}

// certify holds a plan to the public checker and to an independent one.
func (p problem) certify(t *testing.T, plan *lpflow.Plan) {
	t.Helper()
	p.RequireCertificate(t, plan.Cost, flowsOf(plan), plan.RowDuals, plan.ColumnDuals)
	require.NoError(t, lpflow.Check(p.Costs, p.Supply, p.Demand, plan, p.options()...))
}

// solve returns the certified plan, which must be the same at every vector level.
func (p problem) solve(t *testing.T) *lpflow.Plan {
	t.Helper()
	plan := solvertest.SameAtEachLevel(t, func() *lpflow.Plan {
		plan, err := lpflow.Solve(t.Context(), p.Costs, p.Supply, p.Demand, p.options()...)
		require.NoError(t, err)
		return plan
	})
	p.certify(t, plan)
	return plan
}

// requireExact holds the outcome of a solve to brute force.
func (p problem) requireExact(t *testing.T, plan *lpflow.Plan, err error) {
	t.Helper()
	optimum := p.Optimum(p.unit)
	if optimum == nil {
		require.ErrorIs(t, err, kernel.ErrInfeasible)
		return
	}
	require.NoError(t, err)
	p.RequireOptimum(t, optimum, flowsOf(plan))
	p.certify(t, plan)
}

// drawMasses scatters units over the rows and the columns, so that some get none.
func (p *problem) drawMasses(rng *rand.Rand, units int) {
	scatter := func(places, units int) []float64 {
		masses := make([]float64, places)
		for range units {
			masses[rng.IntN(places)]++
		}
		for i := range masses {
			masses[i] *= p.unit
		}
		return masses
	}
	rows, cols := p.Costs.Dims()
	p.Demand = scatter(cols, units)
	if p.SpareRows {
		units += rng.IntN(units/2 + 2)
	}
	p.Supply = scatter(rows, units)
}

// drawProblem draws a matrix, masses and, some of the time, each option.
func drawProblem(t *testing.T, rng *rand.Rand, style solvertest.Style, least, most, units int, forbidden float64) problem {
	p := problem{
		Goal: solvertest.Goal{Maximize: rng.IntN(3) == 0, SpareRows: rng.IntN(3) == 0},
		// Tenths and sevenths balance only on paper.
		unit: solvertest.OneOf(rng, 1, 1, 0.125, 0.1, 1.0/7),
	}
	p.Costs = style.Matrix(t, rng, least+rng.IntN(most-least+1), least+rng.IntN(most-least+1), forbidden, p.Maximize)
	p.drawMasses(rng, units)
	return p
}

func TestHardCases(t *testing.T) {
	solvertest.HardCases(t, "transport", func(t *testing.T, c datasets.Case, costs *kernel.Matrix) (float64, any, error) {
		supply, demand := slices.Clone(c.Supply), slices.Clone(c.Demand)
		plan, err := lpflow.Solve(t.Context(), costs, supply, demand)
		require.Equal(t, c.Supply, supply)
		require.Equal(t, c.Demand, demand)
		if err != nil {
			return 0, nil, err
		}
		balanced(costs, supply, demand).certify(t, plan)
		return plan.Cost, plan.Flows, nil
	})
}

func TestPublishedOptima(t *testing.T) {
	solvertest.Published(t, func(t *testing.T, known datasets.Problem) {
		if known.Supply == nil {
			rows, _ := known.Costs.Dims()
			known.Supply = slices.Repeat([]float64{1}, rows)
			known.Demand = known.Supply
		}
		plan, err := lpflow.Solve(t.Context(), known.Costs, known.Supply, known.Demand)
		require.NoError(t, err)
		require.InDelta(t, known.Optimum, plan.Cost, known.Rounding)
		require.NoError(t, lpflow.Check(known.Costs, known.Supply, known.Demand, plan))
	}, datasets.MNIST, datasets.DOTmark, datasets.ORLibrary, datasets.TSPLIB)
}

func TestSmallProblemsAgreeWithBruteForce(t *testing.T) {
	for _, style := range solvertest.Styles {
		t.Run(style.Name, func(t *testing.T) {
			solvertest.Trials(t, 500, func(rng *rand.Rand) {
				p := drawProblem(t, rng, style, 1, 5, rng.IntN(8), solvertest.OneOf(rng, 0, 0.2, 0.5))
				if rng.IntN(3) == 0 {
					p.Costs = solvertest.Sparse(t, rng, p.Costs)
				}
				plan, err := lpflow.Solve(t.Context(), p.Costs, p.Supply, p.Demand, p.options()...)
				p.requireExact(t, plan, err)
			})
		})
	}
}

// Candidate lists only take over past the reach of brute force.
func TestLargerProblemsCarryCertificates(t *testing.T) {
	for _, style := range solvertest.Styles {
		t.Run(style.Name, func(t *testing.T) {
			solvertest.Trials(t, 12, func(rng *rand.Rand) {
				p := drawProblem(t, rng, style, 50, 300, solvertest.OneOf(rng, 200, 10_000), solvertest.OneOf(rng, 0, 0, 0.6))
				if rng.IntN(4) == 0 {
					p.Costs = solvertest.Sparse(t, rng, p.Costs)
				}
				p.solve(t)
			})
		})
	}
}

func TestPointsCostWhatTheirMatrixCosts(t *testing.T) {
	for _, geometry := range solvertest.Geometries {
		t.Run(geometry.Name, func(t *testing.T) {
			solvertest.Trials(t, 8, func(rng *rand.Rand) {
				rows, cols := 1+rng.IntN(300), 1+rng.IntN(300)
				p := balanced(geometry.Costs(t, rng, rows, cols), datasets.Masses(rng, rows), datasets.Masses(rng, cols))
				if rng.IntN(2) == 0 {
					p.Maximize, p.SpareRows = rng.IntN(3) == 0, rng.IntN(2) == 0
					p.drawMasses(rng, 500)
				}
				onDemand := p.solve(t).Cost
				var err error
				p.Costs, err = kernel.Materialize(t.Context(), p.Costs, 1)
				require.NoError(t, err)
				require.InDelta(t, p.solve(t).Cost, onDemand, solvertest.Tolerance*onDemand)
			})
		})
	}
}

// The first basis for geometric costs comes from a smaller problem, which sees only some of the odd entries.
func TestOddEntriesAmongDistancesCarryCertificates(t *testing.T) {
	solvertest.Trials(t, 60, func(rng *rand.Rand) {
		rows, cols := 60+rng.IntN(200), 60+rng.IntN(200)
		matrix, err := kernel.Materialize(t.Context(), solvertest.OneOf(rng, solvertest.Geometries...).Costs(t, rng, rows, cols), 1)
		require.NoError(t, err)
		p := problem{Goal: solvertest.Goal{Costs: matrix, Maximize: rng.IntN(3) == 0, SpareRows: rng.IntN(3) == 0}, unit: 0.1}
		style := solvertest.OneOf(rng, solvertest.Styles...)
		for range 40 {
			matrix.Row(rng.IntN(rows), nil)[rng.IntN(cols)] = style.Entry(rng, 0.5, p.Maximize)
		}
		p.drawMasses(rng, solvertest.OneOf(rng, 300, 10_000))
		p.solve(t)
	})
}

func TestDistancesInAMatrixTakeFewPivots(t *testing.T) {
	const n = 400 // A greedy first basis needs about five pivots a node here.
	points, err := datasets.WeightedPoints(kernel.SqEuclidean, n, 1)
	require.NoError(t, err)
	matrix, err := kernel.Materialize(t.Context(), points.Costs, 1)
	require.NoError(t, err)
	require.Less(t, balanced(matrix, points.Supply, points.Demand).solve(t).Pivots, 3*2*n)
}

func TestMassesOfAnySizeGiveThePlanToScale(t *testing.T) {
	solvertest.Trials(t, 200, func(rng *rand.Rand) {
		p := drawProblem(t, rng, solvertest.TameStyles[0], 1, 5, 1+rng.IntN(7), 0.2)
		p.unit = math.Ldexp(1, solvertest.OneOf(rng, -900, -60, 49, 70, 900))
		p.drawMasses(rng, 1+rng.IntN(7))
		plan, err := lpflow.Solve(t.Context(), p.Costs, p.Supply, p.Demand, p.options()...)
		p.requireExact(t, plan, err)
	})
}

// With equal masses an optimal plan is an assignment, and every basis is degenerate.
func TestUniformMassesCostWhatTheAssignmentCosts(t *testing.T) {
	const n = 170
	for _, family := range append(datasets.Families(), datasets.MacholWien) {
		costs, err := family.Costs(n, 1)
		require.NoError(t, err)
		best, err := hungarian.Solve(t.Context(), costs)
		require.NoError(t, err)
		plan, err := lpflow.Solve(t.Context(), costs, nil, nil)
		require.NoError(t, err)
		require.InEpsilon(t, best.Cost/n, plan.Cost, solvertest.Tolerance, family.Name)
		require.NoError(t, lpflow.Check(costs, nil, nil, plan))
	}
}

func TestEveryFormOfTheCostsGivesTheSameOptimum(t *testing.T) {
	solvertest.Trials(t, 20, func(rng *rand.Rand) {
		p := drawProblem(t, rng, solvertest.OneOf(rng, solvertest.TameStyles[:5]...), 40, 150, 1000, 0.4)
		want, scale := p.solve(t), 0.0
		for _, f := range want.Flows {
			scale += f.Amount * math.Abs(p.Costs.At(f.Row, f.Column))
		}
		for _, p.Costs = range []kernel.Costs{solvertest.Opaque{Costs: p.Costs}, solvertest.Sparse(t, rng, p.Costs), solvertest.Marked(t, p.Costs)} {
			require.InDelta(t, want.Cost, p.solve(t).Cost, solvertest.Tolerance*scale)
		}
	})
}

// A softmax or the tail of a Gaussian gives such masses.
func TestATinyMassIsStillShipped(t *testing.T) {
	for _, tiny := range []float64{1e-12, 1e-20, 1e-100} {
		masses := []float64{1, tiny}
		plan := balanced(square(t, 0, 5, 5, 3), masses, masses).solve(t)
		require.InEpsilon(t, 3*tiny, plan.Cost, solvertest.Tolerance, "mass %g", tiny)
	}
}

func TestEmptyProblemsCostNothing(t *testing.T) {
	for _, shape := range [][2]int{{0, 0}, {0, 3}, {3, 0}} {
		costs, err := kernel.NewMatrix(shape[0], shape[1])
		require.NoError(t, err)
		require.Empty(t, balanced(costs, make([]float64, shape[0]), make([]float64, shape[1])).solve(t).Flows)
	}
}
