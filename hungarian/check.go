package hungarian

import (
	"github.com/onmatch/onmatch/internal/core/certificate"
	"github.com/onmatch/onmatch/kernel"
)

// Check returns nil if the result's duals prove it optimal, and otherwise names
// a condition that fails. Pass the options that define the problem. It reads
// every cost once and runs none of the solver.
//
// The duals must be feasible, and tight on the pairs, to 1e-12 of each pair's
// own |cost| + |row dual| + |column dual|, plus |limit| if there is one.
func Check(costs kernel.Costs, result *Result, opts ...Option) error {
	if costs == nil || result == nil {
		return certificate.Failed("the costs or the result are nil")
	}
	s, err := newSettings(opts)
	if err != nil {
		return err
	}
	duals := certificate.Duals{Costs: costs, Rows: result.RowDuals, Columns: result.ColumnDuals, Sign: s.sign, Offset: s.limit}
	if err := duals.Feasible(); err != nil {
		return err
	}
	rows, cols := costs.Dims()
	if len(result.ColumnOf) != rows {
		return certificate.Failed("the result has %d rows, but the costs have %d", len(result.ColumnOf), rows)
	}

	rowUsed, columnUsed := make([]bool, rows), make([]bool, cols)
	var terms []float64
	for i, j := range result.ColumnOf {
		if j == -1 {
			continue
		}
		cost, err := duals.Tight(i, j)
		if err != nil {
			return err
		}
		if columnUsed[j] {
			return certificate.Failed("column %d is used twice", j)
		}
		rowUsed[i], columnUsed[j], terms = true, true, append(terms, cost)
	}
	if err := checkSide(&duals, "row", result.RowDuals, rowUsed, s.hasLimit || rows > cols); err != nil {
		return err
	}
	if err := checkSide(&duals, "column", result.ColumnDuals, columnUsed, s.hasLimit || cols > rows); err != nil {
		return err
	}
	return certificate.Total(result.Cost, terms)
}

func checkSide(all *certificate.Duals, kind string, duals []float64, used []bool, optional bool) error {
	for k, dual := range duals {
		if optional {
			if err := all.Optional(kind, k, dual, used[k]); err != nil {
				return err
			}
		} else if !used[k] {
			return certificate.Failed("%s %d is unmatched", kind, k)
		}
	}
	return nil
}
