// Package probe times this module in a process of its own. It is also built
// inside the released commit, so it may import only what that commit exports.
package probe

import (
	"context"
	"errors"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
	"github.com/onmatch/onmatch/online"
)

// The offline solvers. Any other name is that of an online algorithm.
const (
	Assign    = "assign"
	Transport = "transport"
)

// A Task is a piece of work in a form that can be sent to another process.
type Task struct {
	Solver string
	// Certify has an offline answer checked once, outside the timing.
	Certify        bool
	Supply, Demand []float64

	// The costs are Matrix, Entries, or between the points From and To. An
	// online algorithm has its requests at From and its servers at To.
	Rows, Cols        int
	Matrix            []float64
	Entries           []kernel.Entry
	From, To, History []float64
	Dim               int

	// Metric names that of the points, unless they are among the Nodes of Roads.
	Metric string
	Nodes  int
	Roads  []kernel.Edge
}

// Offline packs an assignment or a transport.
func Offline(solver string, costs kernel.Costs, supply, demand []float64) Task {
	t := Task{Solver: solver, Supply: supply, Demand: demand}
	t.Rows, t.Cols = costs.Dims()
	switch costs := costs.(type) {
	case *kernel.PointCosts:
		t.setPoints(costs.Points())
	case *kernel.Sparse:
		for i := range t.Rows {
			t.Entries = append(t.Entries, costs.Allowed(i)...)
		}
	default:
		scratch := make([]float64, t.Cols)
		for i := range t.Rows {
			t.Matrix = append(t.Matrix, costs.Row(i, scratch)...)
		}
	}
	return t
}

// Online packs a whole run, set-up included. The history may be nil.
func Online(algorithm string, servers, requests, history *kernel.Points) Task {
	t := Task{Solver: algorithm, Rows: requests.Len(), Cols: servers.Len()}
	t.setPoints(requests, servers)
	if history != nil {
		t.History = coordinates(history)
	}
	return t
}

// IsOffline reports whether the task's value is an optimum.
func (t *Task) IsOffline() bool { return t.Solver == Assign || t.Solver == Transport }

func (t *Task) setPoints(from, to *kernel.Points) {
	t.From, t.To, t.Dim, t.Metric = coordinates(from), coordinates(to), to.Dim(), to.Metric().Name()
}

func coordinates(points *kernel.Points) (all []float64) {
	for i := range points.Len() {
		all = append(all, points.At(i)...)
	}
	return all
}

// A run does a task's work once. It returns the total cost, and a check of the
// certificate if there is one.
type run func(ctx context.Context) (total float64, check func() error, err error)

// unpack does all that is not to be timed.
func (t *Task) unpack() (run, error) {
	if !t.IsOffline() {
		return t.unpackOnline()
	}
	costs, err := t.costs()
	if err != nil {
		return nil, err
	}
	if t.Solver == Assign {
		return func(ctx context.Context) (float64, func() error, error) {
			best, err := hungarian.Solve(ctx, costs)
			if err != nil {
				return 0, nil, err
			}
			return best.Cost, func() error { return hungarian.Check(costs, best) }, nil
		}, nil
	}
	supply, demand := t.Supply, t.Demand
	return func(ctx context.Context) (float64, func() error, error) {
		plan, err := lpflow.Solve(ctx, costs, supply, demand)
		if err != nil {
			return 0, nil, err
		}
		return plan.Cost, func() error { return lpflow.Check(costs, supply, demand, plan) }, nil
	}, nil
}

func (t *Task) unpackOnline() (run, error) {
	build, err := online.Lookup(t.Solver)
	if err != nil {
		return nil, err
	}
	requests, servers, err := t.points()
	if err != nil {
		return nil, err
	}
	var history *kernel.Points
	if t.History != nil {
		if history, err = kernel.NewPoints(servers.Metric(), t.Dim, t.History); err != nil {
			return nil, err
		}
	}
	return func(ctx context.Context) (total float64, _ func() error, err error) {
		servers := servers
		if t.Nodes > 0 { // A point set remembers its road searches, which a second run must not inherit.
			if servers, err = kernel.NewPoints(servers.Metric(), t.Dim, t.To); err != nil {
				return 0, nil, err
			}
		}
		matcher, err := build(ctx, servers, online.WithHistory(history), online.WithHorizon(requests.Len()))
		if err != nil {
			return 0, nil, err
		}
		for i := range requests.Len() {
			match, err := matcher.Match(ctx, requests.At(i))
			if err != nil {
				return 0, nil, err
			}
			total += match.Cost
		}
		return total, nil, nil
	}, nil
}

func (t *Task) costs() (kernel.Costs, error) {
	switch {
	case t.Entries != nil:
		return kernel.NewSparse(t.Rows, t.Cols, t.Entries)
	case t.Matrix != nil:
		// A matrix that the library allocates shows how each commit treats memory.
		matrix, err := kernel.NewMatrix(t.Rows, t.Cols)
		for i := 0; i < t.Rows && err == nil; i++ {
			copy(matrix.Row(i, nil), t.Matrix[i*t.Cols:])
		}
		return matrix, err
	}
	from, to, err := t.points()
	if err != nil {
		return nil, err
	}
	return kernel.Between(from, to)
}

func (t *Task) points() (from, to *kernel.Points, err error) {
	var metric kernel.Metric
	if t.Roads != nil {
		metric, err = kernel.NewNetwork(t.Nodes, t.Roads, false)
	} else {
		metric, err = kernel.ParseMetric(t.Metric)
	}
	if err != nil {
		return nil, nil, err
	}
	from, fromErr := kernel.NewPoints(metric, t.Dim, t.From)
	to, toErr := kernel.NewPoints(metric, t.Dim, t.To)
	return from, to, errors.Join(fromErr, toErr)
}
