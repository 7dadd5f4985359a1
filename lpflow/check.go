package lpflow

import (
	"math"

	"github.com/onmatch/onmatch/internal/core/certificate"
	"github.com/onmatch/onmatch/kernel"
)

// Check returns nil if the plan's duals prove it optimal, and otherwise names a
// condition that fails. It reads every cost once and runs none of the solver.
//
// The amounts must meet the masses to 1e-12 of their total. The duals must be
// feasible, and tight on the flows, to 1e-12 of each pair's own
// |cost| + |row dual| + |column dual|.
func Check(costs kernel.Costs, supply, demand []float64, plan *Plan, opts ...Option) error {
	if plan == nil {
		return certificate.Failed("the plan is nil")
	}
	options := merge(opts)
	duals := certificate.Duals{Costs: costs, Rows: plan.RowDuals, Columns: plan.ColumnDuals, Sign: options.sign()}
	if err := duals.Fit(); err != nil {
		return err
	}
	if err := duals.Feasible(); err != nil {
		return err
	}
	var wanted masses
	if err := wanted.set(len(duals.Rows), len(duals.Columns), supply, demand, options.spareSupply); err != nil {
		return err
	}
	tolerance := 0.0
	for _, mass := range wanted.supply {
		tolerance += certificate.Tolerance * mass
	}

	unshipped, unmet, terms := wanted.supply, wanted.demand, make([]float64, len(plan.Flows))
	for k, flow := range plan.Flows {
		cost, err := duals.Tight(flow.Row, flow.Column)
		if err != nil {
			return err
		}
		if !(flow.Amount >= 0) {
			return certificate.Failed("row %d ships %g to column %d", flow.Row, flow.Amount, flow.Column)
		}
		unshipped[flow.Row] -= flow.Amount
		unmet[flow.Column] -= flow.Amount
		terms[k] = flow.Amount * cost
	}
	for i, left := range unshipped {
		if left < -tolerance || (left > tolerance && !options.spareSupply) {
			return certificate.Failed("row %d misses its supply by %g", i, left)
		}
		if options.spareSupply {
			if err := duals.Optional("row", i, plan.RowDuals[i], left <= tolerance); err != nil {
				return err
			}
		}
	}
	for j, left := range unmet {
		if math.Abs(left) > tolerance {
			return certificate.Failed("column %d misses its demand by %g", j, left)
		}
	}
	return certificate.Total(plan.Cost, terms)
}
