package lpflow

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/base/twofloat"
	"github.com/onmatch/onmatch/internal/core/simplex"
	"github.com/onmatch/onmatch/kernel"
)

// A Plan is an optimal way to ship, with its proof.
type Plan struct {
	// Cost is the sum of amount × cost.
	Cost float64
	// Flows are the positive amounts, by row and then column. They form no cycle.
	Flows []Flow
	// The duals satisfy row + column ≤ cost (≥ when maximising), with equality
	// on the flows. With [SpareSupply] the rows' are ≤ 0 (≥ 0), and 0 where supply is left.
	RowDuals, ColumnDuals []float64
	// Pivots counts the simplex steps that this solve took.
	Pivots int
}

// A Flow is an amount shipped from a row to a column.
type Flow struct {
	Row, Column int
	Amount      float64
}

// An Option changes the problem.
type Option struct{ maximize, spareSupply bool }

// Maximize asks for the greatest total. -Inf then forbids a pair.
func Maximize() Option { return Option{maximize: true} }

// SpareSupply lets supply exceed demand. What is left over costs nothing.
func SpareSupply() Option { return Option{spareSupply: true} }

func merge(opts []Option) (all Option) {
	for _, o := range opts {
		all = Option{all.maximize || o.maximize, all.spareSupply || o.spareSupply}
	}
	return all
}

func (o Option) sign() float64 {
	if o.maximize {
		return -1
	}
	return 1
}

// Solve returns an optimal plan. There is a supply for each row and a demand for
// each column, none negative; nil stands for equal masses that total 1. Whole
// numbers must balance exactly. Fractions may differ by 1e-6 of the total, and
// demand is then scaled to supply.
func Solve(ctx context.Context, costs kernel.Costs, supply, demand []float64, opts ...Option) (*Plan, error) {
	var s Solver
	plan, err := s.Solve(ctx, costs, supply, demand, opts...)
	if err != nil {
		return nil, err
	}
	detached := *plan // so that the solver's memory can go
	return &detached, nil
}

// A Solver keeps its memory and its last basis. The zero value is ready. Each
// plan that it returns is valid until its next call. It belongs to one
// goroutine, and must not be copied once used.
type Solver struct {
	transport  simplex.Transport
	options    Option
	rows, cols int
	// hasProblem is set while the masses are valid, and hasCosts while the costs are.
	hasProblem, hasCosts bool

	masses, next masses
	plan         Plan
}

// Solve is like the function [Solve]. It keeps costs, which must stay unchanged
// for as long as [Solver.Resolve] is to use them.
func (s *Solver) Solve(ctx context.Context, costs kernel.Costs, supply, demand []float64, opts ...Option) (*Plan, error) {
	if costs == nil {
		return nil, errNilCosts
	}
	rows, cols := costs.Dims()
	if err := s.setMasses(rows, cols, supply, demand, merge(opts)); err != nil {
		return nil, err
	}
	s.rows, s.cols, s.options, s.hasProblem = rows, cols, merge(opts), true
	return s.load(ctx, costs, false)
}

// Resolve solves the last problem for new masses, starting from its basis. A
// mass of zero takes a row or column out, and a later call may bring it back.
func (s *Solver) Resolve(ctx context.Context, supply, demand []float64) (*Plan, error) {
	if !s.hasCosts {
		return nil, fmt.Errorf("%w: Resolve needs the costs of an earlier Solve", kernel.ErrInvalid)
	}
	if err := s.setMasses(s.rows, s.cols, supply, demand, s.options); err != nil {
		return nil, err
	}
	s.transport.MassesChanged()
	return s.finish(ctx)
}

// Reprice solves the last problem for new costs of the same shape, starting from its plan.
func (s *Solver) Reprice(ctx context.Context, costs kernel.Costs) (*Plan, error) {
	if costs == nil {
		return nil, errNilCosts
	}
	if !s.hasProblem {
		return nil, fmt.Errorf("%w: Reprice needs the masses of an earlier Solve", kernel.ErrInvalid)
	}
	if rows, cols := costs.Dims(); rows != s.rows || cols != s.cols {
		return nil, fmt.Errorf("%w: the new costs are %d × %d, but the problem is %d × %d", kernel.ErrInvalid, rows, cols, s.rows, s.cols)
	}
	return s.load(ctx, costs, true)
}

var errNilCosts = fmt.Errorf("%w: the costs are nil", kernel.ErrInvalid)

// setMasses leaves the old masses in place if it refuses the new ones.
func (s *Solver) setMasses(rows, cols int, supply, demand []float64, options Option) error {
	if err := s.next.set(rows, cols, supply, demand, options.spareSupply); err != nil {
		return err
	}
	s.masses.copyFrom(&s.next)
	return nil
}

func (s *Solver) load(ctx context.Context, costs kernel.Costs, keepBasis bool) (*Plan, error) {
	err := s.transport.Load(ctx, costs, s.options.sign(), keepBasis)
	if s.hasCosts = err == nil; err != nil {
		return nil, err
	}
	return s.finish(ctx)
}

func (s *Solver) finish(ctx context.Context) (*Plan, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := s.transport.Solve(ctx, &s.masses.units, true); err != nil {
		return nil, err
	}
	plan, sign := &s.plan, s.options.sign()
	plan.Pivots, plan.Flows = s.transport.Pivots(), plan.Flows[:0]
	var total twofloat.Sum
	for flow := range s.transport.Flows {
		amount := s.masses.amount(flow)
		plan.Flows = append(plan.Flows, Flow{flow.Row, flow.Column, amount})
		total = total.Add(float64(amount * sign * flow.Cost))
	}
	slices.SortFunc(plan.Flows, func(a, b Flow) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	plan.Cost = total.High

	plan.RowDuals, plan.ColumnDuals = buffers.Resize(plan.RowDuals, s.rows), buffers.Resize(plan.ColumnDuals, s.cols)
	if finite := s.transport.Duals(plan.RowDuals, plan.ColumnDuals); !finite || !(math.Abs(plan.Cost) <= math.MaxFloat64) {
		return nil, simplex.ErrOverflow
	}
	return plan, nil
}
