package delay

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// pairCosts is the cost of pairing each of some waiters with each of others.
type pairCosts struct {
	kernel.Costs // the distances
	rows, cols   []Request
	waitCost     float64
}

func (l *lobby) pairCosts(ctx context.Context, rows, cols []*waiter, waitCost float64) (kernel.Costs, error) {
	from, rowRequests, err := l.gather(ctx, rows)
	if err != nil {
		return nil, err
	}
	to, colRequests, err := l.gather(ctx, cols)
	if err != nil {
		return nil, err
	}
	distances, err := l.distances(ctx, from, to)
	if err != nil {
		return nil, err
	}
	return &pairCosts{distances, rowRequests, colRequests, waitCost}, nil
}

func (l *lobby) gather(ctx context.Context, waiters []*waiter) (*kernel.Points, []Request, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	requests := make([]Request, len(waiters))
	coordinates := make([]float64, 0, len(waiters)*l.places.Dim())
	for i, w := range waiters {
		requests[i] = w.Request
		coordinates = append(coordinates, w.Place...)
	}
	places, err := kernel.NewPoints(l.places.Metric(), l.places.Dim(), coordinates)
	return places, requests, err
}

func (c *pairCosts) At(i, j int) float64 {
	return c.total(c.Costs.At(i, j), &c.rows[i], &c.cols[j])
}

func (c *pairCosts) Row(i int, scratch []float64) []float64 {
	row := &c.rows[i]
	for j, distance := range c.Costs.Row(i, scratch) {
		scratch[j] = c.total(distance, row, &c.cols[j])
	}
	return scratch
}

func (c *pairCosts) total(distance float64, a, b *Request) float64 {
	if a.Side == b.Side && a.Side != NoSide {
		return math.Inf(1)
	}
	return distance + float64(c.waitCost*math.Abs(a.Time-b.Time))
}
