// Package solved gives assignments and transports one face, for code that
// measures both.
package solved

import (
	"context"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/workload/structured"
	"github.com/onmatch/onmatch/lpflow"
)

// An Answer is an optimum, and the work that it took.
type Answer struct {
	Cost float64
	// Work counts the rows that an assignment scanned, or the pivots of a
	// transport. Unit says which.
	Work int
	Unit string
	// Check confirms the certificate.
	Check func() error
}

// Solve solves a problem from scratch, with the default method.
func Solve(ctx context.Context, p structured.Problem) (Answer, error) {
	if p.Transport {
		return transport(ctx, p)
	}
	var opts []hungarian.Option
	if p.Maximize {
		opts = append(opts, hungarian.Maximize())
	}
	best, err := hungarian.Solve(ctx, p.Costs, opts...)
	if err != nil {
		return Answer{}, err
	}
	return Answer{best.Cost, best.Scanned, "scans", func() error { return hungarian.Check(p.Costs, best, opts...) }}, nil
}

func transport(ctx context.Context, p structured.Problem) (Answer, error) {
	var opts []lpflow.Option
	if p.Maximize {
		opts = append(opts, lpflow.Maximize())
	}
	plan, err := lpflow.Solve(ctx, p.Costs, p.Supply, p.Demand, opts...)
	if err != nil {
		return Answer{}, err
	}
	return Answer{plan.Cost, plan.Pivots, "pivots", func() error { return lpflow.Check(p.Costs, p.Supply, p.Demand, plan, opts...) }}, nil
}
