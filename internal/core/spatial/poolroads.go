package spatial

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/internal/vector/measure"
)

// nearestByRoad searches outward from the request until no point farther off can win.
func (p *Pool) nearestByRoad(ctx context.Context, request []float64) (int, error) {
	node, power := int(request[0]), p.points.Metric().Power()
	nearest, least, enough := -1, math.MaxFloat64, math.Inf(1)
	known, seen := p.sites.Known(node), 0
	for known.Row == nil {
		for _, stop := range known.Stops[seen:] {
			cost := [1]float64{stop.Distance}
			measure.Raise(cost[:], power)
			if value := cost[0] - p.discount[stop.Site]; value < least || (value == least && stop.Site < nearest) {
				nearest, least = stop.Site, value
				enough = min(enough, p.outOfReach(cost[0], p.discount[stop.Site]))
			}
		}
		if unseen := measure.RaiseBound(known.Horizon, power); unseen-p.ceiling > least || unseen > enough {
			return nearest, nil
		}
		seen = len(known.Stops)
		var err error
		if known, err = p.sites.Farther(ctx, node, known); err != nil {
			return -1, err
		}
	}
	return p.scan(request), nil
}

// outOfReach returns a cost past which no point beats one of this cost c and
// discount. A point at x is at most x + c from that one, so its discount is at
// most slope·(x + c) greater, and it loses once x − slope·(x + c) > c.
func (p *Pool) outOfReach(c, discount float64) float64 {
	if p.slope >= 1 {
		return math.Inf(1)
	}
	const rounding = 0x1p-30 // of discounts that are sums along many pairs
	return (float64((1+p.slope)*c) + float64(rounding*(c+math.Abs(discount)))) / (1 - p.slope)
}
