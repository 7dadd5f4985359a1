package hungarian

import (
	"slices"

	"github.com/onmatch/onmatch/internal/base/costcheck"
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
	s, err := newSettings(opts)
	if err != nil {
		return err
	}
	rows, cols, err := costcheck.Dims(costs)
	switch {
	case err != nil:
		return err
	case result == nil:
		return certificate.Failed("the result is nil")
	case len(result.ColumnOf) != rows:
		return certificate.Failed("the result has %d rows, but the costs have %d", len(result.ColumnOf), rows)
	}
	duals := certificate.Duals{Costs: costs, Rows: result.RowDuals, Columns: result.ColumnDuals, Sign: s.sign()}
	if s.paysToLeave() {
		duals.Offset = s.limit
	}
	if err := duals.Fit(); err != nil {
		return err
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
	if err := certificate.Total(result.Cost, terms); err != nil {
		return err
	}
	if s.partial {
		return checkPartial(&duals, result, s.signedLimit())
	}
	if err := duals.Feasible(); err != nil {
		return err
	}
	if err := checkSide(&duals, "row", result.RowDuals, rowUsed, s.hasLimit || rows > cols); err != nil {
		return err
	}
	return checkSide(&duals, "column", result.ColumnDuals, columnUsed, s.hasLimit || cols > rows)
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

// checkPartial takes a matching whose pairs are tight. A cover with one end of each
// pair shows that no matching is larger. Any that is as large matches the whole
// cover, by pairs that have one end in it, so the duals need to hold only for those.
func checkPartial(duals *certificate.Duals, result *Result, limit float64) error {
	if len(result.Covered) != len(result.ColumnOf) {
		return certificate.Failed("the cover has %d rows, but the costs have %d", len(result.Covered), len(result.ColumnOf))
	}
	covered := [...][]bool{result.Covered, make([]bool, len(result.ColumnDuals))}
	used := [...][]bool{make([]bool, len(result.RowDuals)), make([]bool, len(result.ColumnDuals))}
	for i, j := range result.ColumnOf {
		switch {
		case j >= 0 && duals.Sign*duals.Costs.At(i, j) > limit:
			return certificate.Failed("row %d, column %d is past the limit", i, j)
		case j >= 0:
			used[rowSide][i], used[columnSide][j], covered[columnSide][j] = true, true, !result.Covered[i]
		case result.Covered[i]:
			return certificate.Failed("row %d is in the cover, but unmatched", i)
		}
	}
	for side, values := range [...][]float64{result.RowDuals, result.ColumnDuals} {
		spare := slices.Contains(used[side], false)
		for k := 0; spare && k < len(values); k++ {
			if err := duals.Optional(sideNames[side], k, values[k], used[side][k]); err != nil && !covered[side][k] {
				return err
			}
		}
	}
	return duals.EachAllowed(func(i, j int, cost float64) error {
		switch byRow, byColumn := covered[rowSide][i], covered[columnSide][j]; {
		case duals.Sign*cost > limit || (byRow && byColumn):
			return nil
		case !byRow && !byColumn:
			return certificate.Failed("the cover misses row %d, column %d, so more pairs may be possible", i, j)
		}
		return duals.PairFeasible(i, j, cost)
	})
}
