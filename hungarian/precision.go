package hungarian

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/base/twofloat"
	"github.com/onmatch/onmatch/internal/core/augment"
	"github.com/onmatch/onmatch/internal/core/simplex"
)

const (
	// maxDualRatio bounds the duals' magnitudes over those of the costs in use.
	// Each dual is rounded to 2^-53 of itself, so the total is then good to 1e-12.
	maxDualRatio = 0x1p11
	// safelyWhole is a total below which that is less than 1, and so exact for whole numbers.
	safelyWhole = 0x1p39
)

// report writes the result, or returns errImprecise.
func (s *Solver) report(ctx context.Context) error {
	m, r, sign := &s.matching, &s.result, s.settings.sign
	r.resize(s.source.Rows, s.source.Cols)
	peak, dualSize := m.LargestTerm, 0.0
	for j, v := range m.Dual {
		r.ColumnDuals[j] = float64(sign*v) + 0 // Adding 0 turns -0 into 0.
		if dualSize -= v; -v > peak {
			peak = -v
		}
	}
	var total twofloat.Sum
	costSize, whole := 0.0, true
	for i, j := range m.ColumnOf {
		if j >= 0 {
			r.ColumnOf[i], total = int(j), total.Add(m.PairCost[i])
			costSize += math.Abs(m.PairCost[i])
			whole = whole && m.PairCost[i] == math.Trunc(m.PairCost[i])
		}
	}
	r.Cost = float64(sign*total.High) + 0
	if !(2*dualSize+8*peak <= maxDualRatio*costSize && costSize < 0x1p1000) {
		return errImprecise
	}
	if whole && costSize > safelyWhole && costSize < 0x1p53 && !(4*peak+costSize < 0x1p53*m.Grid) {
		return errImprecise
	}
	return s.reportRowDuals(ctx, peak)
}

// reportRowDuals also makes sure that each pair is feasible in its own terms.
// The search leaves errors that are small beside the peak, so only the rows
// whose duals are much smaller than that need another look.
func (s *Solver) reportRowDuals(ctx context.Context, peak float64) error {
	m, sign := &s.matching, s.settings.sign
	for i, j := range m.ColumnOf {
		u := m.RowDual(i)
		if math.Abs(u)+math.Abs(s.settings.limit) < 0x1p-6*peak {
			if err := ctx.Err(); err != nil {
				return err
			}
			// The dual may give way, as far as rounding in its own pair allows.
			lowered, own := min(m.Violation(i, u), m.Exit), 0.0
			if j != augment.Left {
				own = math.Abs(m.PairCost[i]) - m.Dual[j]
			}
			if u-lowered > 0x1p-44*own {
				return errImprecise
			}
			u = lowered
		}
		if s.settings.hasLimit {
			u = min(u-m.Exit, 0)
		}
		if math.IsInf(u, 0) {
			return simplex.ErrOverflow
		}
		s.result.RowDuals[i] = float64(sign*u) + 0
	}
	return nil
}

// solveAsTransport uses the simplex method, which can judge in exact arithmetic.
// A slack row takes the spare columns, and a slack column the rows that stay unmatched.
func (s *Solver) solveAsTransport(ctx context.Context) error {
	rows, cols, sign := s.source.Rows, s.source.Cols, s.settings.sign
	if s.transport == nil {
		s.transport = new(simplex.Transport)
	}
	s.masses = simplex.Masses{
		Supply: buffers.Filled(s.masses.Supply, rows, 1), Demand: buffers.Filled(s.masses.Demand, cols, 1),
		SlackRow: int64(cols - rows),
	}
	if s.settings.hasLimit {
		// One unit more than can be needed keeps both slack duals at 0.
		s.masses.SlackRow, s.masses.SlackColumn = int64(cols+1), int64(rows+1)
		s.masses.HasSlackColumn, s.masses.SlackCost = true, s.settings.exit()
	}
	s.transport.LoadFrom(&s.source)
	if err := s.transport.Solve(ctx, &s.masses, true); err != nil {
		return err
	}

	r := &s.result
	r.resize(rows, cols)
	var total twofloat.Sum
	for flow := range s.transport.Flows {
		r.ColumnOf[flow.Row], total = flow.Column, total.Add(flow.Cost)
	}
	r.Cost = float64(sign*total.High) + 0
	finite := s.transport.Duals(r.RowDuals, r.ColumnDuals)
	for i, u := range r.RowDuals {
		if s.settings.hasLimit {
			r.RowDuals[i] = float64(sign*min(sign*(u-s.settings.limit), 0)) + 0
			finite = finite && !math.IsInf(r.RowDuals[i], 0)
		}
	}
	if !finite || !(math.Abs(r.Cost) <= math.MaxFloat64) {
		return simplex.ErrOverflow
	}
	return nil
}
