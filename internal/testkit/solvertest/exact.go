package solvertest

import (
	"math"
	"math/big"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

// Tolerance is how far a total may be from the optimum, relative to the sum
// of the magnitudes of the costs that it uses.
const Tolerance = 1e-12

// exactBits spans every float64, so that sums never round.
const exactBits = 2400

func exact(x float64) *big.Float { return new(big.Float).SetPrec(exactBits).SetFloat64(x) }

// A Goal says what a solver was asked for.
type Goal struct {
	Costs    kernel.Costs
	Maximize bool
	// Offset is taken off the cost of every pair.
	Offset float64
	// Supply and Demand are the masses of the rows and columns.
	Supply, Demand []float64
	// SpareRows and SpareColumns say that a side need not be used up.
	SpareRows, SpareColumns bool
}

// A Flow is an amount that a solver moved. It converts from lpflow's.
type Flow struct {
	Row, Column int
	Amount      float64
}

// Sign is -1 when maximising, and else 1.
func (g Goal) Sign() float64 {
	if g.Maximize {
		return -1
	}
	return 1
}

// loss is what a unit on a pair adds to the total to be minimised.
func (g Goal) loss(i, j int) *big.Float {
	loss := exact(g.Sign() * g.Costs.At(i, j))
	return loss.Sub(loss, exact(g.Sign()*g.Offset))
}

// Optimum tries every way to move whole multiples of unit, in exact
// arithmetic. It returns the least total loss, or nil if there is no way.
func (g Goal) Optimum(unit float64) *big.Float {
	rows, cols := unitsOf(g.Supply, unit), unitsOf(g.Demand, unit)
	// best[set] is the least loss of the rows so far on that set of columns.
	best := map[uint]*big.Float{0: exact(0)}
	for _, i := range rows {
		next := map[uint]*big.Float{}
		offer := func(set uint, total *big.Float) {
			if next[set] == nil || total.Cmp(next[set]) < 0 {
				next[set] = total
			}
		}
		for set, total := range best {
			if g.SpareRows {
				offer(set, total)
			}
			for bit, j := range cols {
				if set>>bit&1 == 0 && !math.IsInf(g.Costs.At(i, j), 0) {
					loss := g.loss(i, j)
					offer(set|1<<bit, loss.Add(loss, total))
				}
			}
		}
		best = next
	}
	least := best[1<<len(cols)-1]
	for _, total := range best {
		if g.SpareColumns && (least == nil || total.Cmp(least) < 0) {
			least = total
		}
	}
	if least == nil {
		return nil
	}
	return least.Mul(least, exact(unit))
}

// unitsOf repeats each index once for every unit of its mass.
func unitsOf(masses []float64, unit float64) (indices []int) {
	for i, mass := range masses {
		for range int(math.Round(mass / unit)) {
			indices = append(indices, i)
		}
	}
	return indices
}

// RequireOptimum requires that the flows reach what [Goal.Optimum] found.
func (g Goal) RequireOptimum(t require.TestingT, optimum *big.Float, flows []Flow) {
	scale := math.Abs(g.Offset)
	for _, f := range flows {
		scale += f.Amount * (math.Abs(g.Costs.At(f.Row, f.Column)) + math.Abs(g.Offset))
	}
	g.RequireNear(t, optimum, flows, Tolerance*scale)
}

// RequireNear is like [Goal.RequireOptimum] with a tolerance of its own. One
// that fits the small costs shows whether they decided beside a huge one.
func (g Goal) RequireNear(t require.TestingT, optimum *big.Float, flows []Flow, tolerance float64) {
	total := exact(0)
	for _, f := range flows {
		loss := g.loss(f.Row, f.Column)
		total.Add(total, loss.Mul(loss, exact(f.Amount)))
	}
	excess, _ := total.Sub(total, optimum).Float64()
	require.InDelta(t, 0, excess, tolerance, "the flows %v miss the optimum %.17g", flows, optimum)
}

// RequireCertificate requires that the flows are feasible, that they add up to
// cost, and that the duals prove them optimal.
func (g Goal) RequireCertificate(t require.TestingT, cost float64, flows []Flow, rowDuals, columnDuals []float64) {
	require.Len(t, rowDuals, len(g.Supply))
	require.Len(t, columnDuals, len(g.Demand))
	// slack is the reduced cost over its scale. Quarters cannot overflow.
	slack := func(i, j int) float64 {
		c, u, v, offset := g.Costs.At(i, j)/4, rowDuals[i]/4, columnDuals[j]/4, g.Offset/4
		if math.IsInf(c, 0) {
			return math.Inf(1)
		}
		scale := math.Abs(c) + math.Abs(u) + math.Abs(v) + math.Abs(offset)
		return g.Sign() * (c - offset - u - v) / max(scale, math.SmallestNonzeroFloat64)
	}
	for i := range rowDuals {
		for j := range columnDuals {
			if !(slack(i, j) >= -Tolerance) {
				require.Fail(t, "infeasible duals", "pair (%d, %d) costs %g less %g, and its duals are %g and %g",
					i, j, g.Costs.At(i, j), g.Offset, rowDuals[i], columnDuals[j])
			}
		}
	}

	sent, received := make([]float64, len(g.Supply)), make([]float64, len(g.Demand))
	total, scale := 0.0, 0.0
	for _, f := range flows {
		if tight := slack(f.Row, f.Column) <= Tolerance; !(tight && f.Amount > 0) {
			require.Fail(t, "a flow is empty or not tight", "flow %v has the slack %g", f, slack(f.Row, f.Column))
		}
		sent[f.Row] += f.Amount
		received[f.Column] += f.Amount
		total += f.Amount * g.Costs.At(f.Row, f.Column)
		scale += f.Amount * math.Abs(g.Costs.At(f.Row, f.Column))
	}
	require.InDelta(t, total, cost, Tolerance*scale, "the cost is not that of the flows")
	g.requireSide(t, "row", g.Supply, sent, rowDuals, g.SpareRows)
	g.requireSide(t, "column", g.Demand, received, columnDuals, g.SpareColumns)
}

func (g Goal) requireSide(t require.TestingT, side string, masses, moved, duals []float64, spare bool) {
	rounding := 0.0
	for _, mass := range masses {
		rounding += Tolerance * mass
	}
	for i, mass := range masses {
		if spare && moved[i] < mass-rounding {
			require.Zero(t, duals[i], "%s %d is not used up", side, i)
			continue
		}
		if balanced := math.Abs(mass-moved[i]) <= rounding; !balanced {
			require.Fail(t, "a mass is off", "%s %d has %g and moves %g", side, i, mass, moved[i])
		}
		if spare && !(g.Sign()*duals[i] <= 0) {
			require.Fail(t, "a dual has the wrong sign", "%s %d has the dual %g", side, i, duals[i])
		}
	}
}
