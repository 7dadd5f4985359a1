package hungarian

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/core/augment"
	"github.com/onmatch/onmatch/internal/core/shortlist"
	"github.com/onmatch/onmatch/internal/core/simplex"
	"github.com/onmatch/onmatch/kernel"
)

// A Result is an optimal assignment, with its proof.
type Result struct {
	// Cost is the sum over the pairs made.
	Cost float64
	// ColumnOf holds each row's column, or -1 if it has none.
	ColumnOf []int
	// The duals satisfy row + column ≤ cost (≥ when maximising), with equality on
	// the pairs. On the longer side they are ≤ 0 (≥ 0), and 0 where unmatched.
	// Under [WithMaxCost] that holds for both sides, and they are the duals of cost − limit.
	RowDuals, ColumnDuals []float64
	// Scanned counts the times that a row was looked at.
	Scanned int
}

// Solve returns an optimal assignment.
func Solve(ctx context.Context, costs kernel.Costs, opts ...Option) (*Result, error) {
	settings, err := newSettings(opts)
	if err != nil {
		return nil, err
	}
	result := new(Result)
	if solveTiny(ctx, costs, &settings, result) {
		return result, nil
	}
	s := Solver{settings: settings}
	own, err := s.solve(ctx, costs)
	if err != nil {
		return nil, err
	}
	*result = *own // so that the solver's memory can go
	return result, nil
}

// A Solver reuses its memory from one problem to the next. The zero value is
// ready. It belongs to one goroutine, and must not be copied once used.
type Solver struct {
	settings settings
	source   shortlist.Source
	matching augment.Matching
	start    []float64 // the warm duals
	// current says that matching holds the optimum, and did not give way to the simplex method.
	current bool

	result, flipped Result

	transport *simplex.Transport
	masses    simplex.Masses
}

// errImprecise says that rounding may have cost more than the tolerance allows.
var errImprecise = errors.New("hungarian: the duals are too large for the costs in use")

// Solve is like the function [Solve], but its result is valid only until the next call.
func (s *Solver) Solve(ctx context.Context, costs kernel.Costs, opts ...Option) (*Result, error) {
	var err error
	if s.settings, err = newSettings(opts); err != nil {
		return nil, err
	}
	if solveTiny(ctx, costs, &s.settings, &s.result) {
		return &s.result, nil
	}
	return s.solve(ctx, costs)
}

func (s *Solver) solve(ctx context.Context, costs kernel.Costs) (*Result, error) {
	if costs == nil {
		return nil, fmt.Errorf("%w: the costs are nil", kernel.ErrInvalid)
	}
	rows, cols := costs.Dims()
	if err := cmp.Or(s.settings.checkDuals(rows, cols), ctx.Err()); err != nil {
		return nil, err
	}
	// Searches start from the shorter side, unless every row may stay unmatched.
	transpose := rows > cols && !s.settings.hasLimit
	if err := s.source.Load(ctx, costs, s.settings.sign, transpose); err != nil {
		return nil, err
	}
	s.setStart(transpose)
	if err := s.solveLoaded(ctx); err != nil {
		return nil, err
	}
	if transpose {
		s.flipped.transposeOf(&s.result)
		return &s.flipped, nil
	}
	return &s.result, nil
}

// setStart turns the caller's duals into signed ones whose largest is at most 0.
func (s *Solver) setStart(transpose bool) {
	given := s.settings.columnDuals
	if transpose {
		given = s.settings.rowDuals
	}
	s.start = s.start[:0]
	highest := math.Inf(-1)
	for _, dual := range given {
		highest = max(highest, s.settings.sign*dual)
	}
	if s.settings.hasLimit {
		highest = 0
	}
	for _, dual := range given {
		s.start = append(s.start, max(min(float64(s.settings.sign*dual)-highest, 0), -math.MaxFloat64))
	}
}

// solveLoaded tries the fastest way first. If its duals come out so large that
// they could hide a better answer, it tries the plain search, whose duals stay
// below the optimum when no cost is negative, and last the exact simplex method.
func (s *Solver) solveLoaded(ctx context.Context) error {
	err := s.search(ctx, s.start, s.settings.method)
	scanned := s.matching.Scanned
	if lostPrecision(err) && (len(s.start) > 0 || s.matching.Auctioned) {
		err = s.search(ctx, nil, Search)
		scanned += s.matching.Scanned
	}
	if s.current = err == nil; lostPrecision(err) {
		err = s.solveAsTransport(ctx)
	}
	s.result.Scanned = scanned
	return err
}

func lostPrecision(err error) bool {
	return errors.Is(err, errImprecise) || errors.Is(err, augment.ErrOverflow)
}

func (s *Solver) search(ctx context.Context, duals []float64, method Method) error {
	m := &s.matching
	m.Reset(&s.source, 1, s.settings.exit(), duals)
	for i := range s.source.Rows {
		if err := cmp.Or(ctx.Err(), s.source.CheckRow(i)); err != nil {
			return err
		}
		m.MatchIfCheapest(i)
	}
	return s.complete(ctx, method)
}

// searchPatience is how many nanoseconds a row Auto lets the searches take before it turns to the auction.
const searchPatience = 30

// complete matches the rows that are still free, and writes the result.
func (s *Solver) complete(ctx context.Context, method Method) error {
	m, rows, cols := &s.matching, s.source.Rows, s.source.Cols
	auctionAfter := math.MaxInt // this much work
	if nearlySquare := rows > 0 && cols-rows <= rows/32 && !s.settings.hasLimit; nearlySquare && method == Auction {
		auctionAfter = 0
	} else if nearlySquare && method == Auto && cols > augment.ShortRow {
		auctionAfter = m.DualMovingWork + searchPatience*rows
	}
	// Rows that come sorted, as in a band, would make every search retrace the last.
	stride := coprimeStride(rows)
	for left, i := rows, 0; left > 0; left-- {
		if m.ColumnOf[i] == augment.Free && m.DualMovingWork >= auctionAfter {
			if err := m.Auction(ctx); err != nil {
				return err
			}
			auctionAfter, left = math.MaxInt, rows
		}
		if m.ColumnOf[i] == augment.Free {
			if _, err := m.Augment(ctx, i); err != nil {
				return err
			}
		}
		if i += stride; i >= rows {
			i -= rows
		}
	}
	if cols > rows || s.settings.hasLimit {
		if err := m.Release(ctx); err != nil {
			return err
		}
	}
	return s.report(ctx)
}

// coprimeStride returns a step near the golden section of n that visits every index.
func coprimeStride(n int) int {
	for stride := int(0.618 * float64(n)); stride > 1; stride-- {
		a, b := n, stride
		for b != 0 {
			a, b = b, a%b
		}
		if a == 1 {
			return stride
		}
	}
	return 1
}

func (r *Result) resize(rows, cols int) {
	r.ColumnOf = buffers.Filled(r.ColumnOf, rows, -1)
	if cap(r.RowDuals) < rows || cap(r.ColumnDuals) < cols {
		rowRoom := max(rows, cap(r.RowDuals))
		room := make([]float64, rowRoom+max(cols, cap(r.ColumnDuals)))
		r.RowDuals, r.ColumnDuals = room[:rowRoom:rowRoom], room[rowRoom:]
	}
	r.RowDuals, r.ColumnDuals = r.RowDuals[:rows], r.ColumnDuals[:cols]
}

func (r *Result) transposeOf(other *Result) {
	r.resize(len(other.ColumnDuals), len(other.RowDuals))
	r.Cost, r.Scanned = other.Cost, other.Scanned
	copy(r.RowDuals, other.ColumnDuals)
	copy(r.ColumnDuals, other.RowDuals)
	for column, row := range other.ColumnOf {
		if row >= 0 {
			r.ColumnOf[row] = column
		}
	}
}
