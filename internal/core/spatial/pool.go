package spatial

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/internal/vector/simd"
	"github.com/onmatch/onmatch/kernel"
)

// A Pool finds the nearest point that is not taken, under any metric.
type Pool struct {
	points   *kernel.Points
	discount []float64 // -Inf once taken

	search *Search // where blocks prune

	costs, values []float64 // where they do not
	ties          []int
}

// NewPool returns a pool in which no point is taken.
func NewPool(points *kernel.Points) *Pool {
	p := &Pool{points: points, discount: make([]float64, points.Len())}
	if Prunes(points) {
		p.search = NewBlocks(context.Background(), points).NewSearch()
		p.search.SetDuals(p.discount)
	} else {
		p.costs, p.values = make([]float64, points.Len()), make([]float64, points.Len()/8*8+8)
		p.ties = make([]int, points.Len())
	}
	return p
}

// Nearest returns the first point of least cost − discount, or -1 if the
// request can reach none. The request must have passed the points' Check.
func (p *Pool) Nearest(request []float64) int {
	if p.search != nil {
		if hits := p.search.Least(1, request, 1, math.Inf(1)); len(hits) > 0 {
			return int(hits[0].Point)
		}
		return -1
	}
	p.points.Costs(p.costs, request)
	values := p.values[:len(p.costs)]
	simd.Fold(p.values, p.costs, p.discount, 1) // one class for each point
	least := min(simd.Floor(values, 1), math.MaxFloat64)
	if ties := simd.AtMost(p.ties, values, least); len(ties) > 0 {
		return ties[0]
	}
	return -1
}

// Take removes point j for good.
func (p *Pool) Take(j int) { p.discount[j] = math.Inf(-1) }

// SetDiscounts copies a finite discount, of any sign, for each point.
func (p *Pool) SetDiscounts(discount []float64) {
	for j, old := range p.discount {
		if !math.IsInf(old, -1) {
			p.discount[j] = discount[j]
		}
	}
	if p.search != nil {
		p.search.SetDuals(p.discount)
	}
}
