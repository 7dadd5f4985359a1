package lpflow

import (
	"context"
	"slices"
)

// Plan spells out the distribution that [Fair.Draw] samples, as a solution of
// the paper's full program, so that it can be checked. Rows are requests at each
// server's place, with 1/n each. Columns are the servers, with 1/k if free.
func (f *Fair) Plan(ctx context.Context) (*Plan, error) {
	if err := f.solve(ctx); err != nil {
		return nil, err
	}
	// Potentials are free up to a constant, and precise relative to the largest.
	// Moving them all away from zero makes that hold for each pair's own terms.
	potential := slices.Clone(f.net.Potential)
	origin := 2*slices.Min(potential) - slices.Max(potential)
	for node := range potential {
		potential[node] -= origin
	}
	plan := &Plan{Pivots: f.Pivots()}
	for row, node := range f.nodeOf {
		plan.RowDuals = append(plan.RowDuals, -potential[node])
		plan.ColumnDuals = append(plan.ColumnDuals, potential[node])
		serve := func(source int32, share float64) {
			for _, server := range f.freeAt(source) {
				amount := share / float64(f.free[source]) / float64(f.n)
				plan.Flows = append(plan.Flows, Flow{Row: row, Column: server, Amount: amount})
				plan.Cost += amount * f.net.Distance(node, source)
			}
		}
		inPlace := min(float64(f.supplyAt(node))/float64(f.demandAt(node)), 1)
		if serve(node, inPlace); inPlace < 1 {
			f.traceSources(node, 1-inPlace, serve)
		}
	}
	return plan, nil
}

// traceSources splits a share of what passes through a node among the nodes where it began.
func (f *Fair) traceSources(node int32, share float64, serve func(source int32, share float64)) {
	perUnit := share / float64(f.through(node))
	if own := f.net.Mass[node]; own > 0 {
		serve(node, perUnit*float64(own))
	}
	f.net.Inflows(node, func(tail int32, flow int64) {
		f.traceSources(tail, perUnit*float64(flow), serve)
	})
}
