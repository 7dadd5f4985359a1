package online

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/internal/core/spatial"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/internal/line"
)

// A locator returns the known place that a request counts as: the nearest, or
// -1 if none can reach it. The only error is the context's.
type locator func(ctx context.Context, request []float64) (int, error)

// newLocator returns a locator for places that are requests to the servers, or
// the servers themselves.
func newLocator(ctx context.Context, places, servers *kernel.Points) locator {
	switch {
	case isLine(places):
		return locateOnLine(line.Sort(places.Axes()[0]))
	case isTable(places):
		return remember(places, likestRow(places, servers))
	case places.Axes() == nil:
		return remember(places, spatial.NewPool(ctx, places).Nearest)
	}
	return spatial.NewPool(ctx, places).Nearest
}

// isLine reports whether costs are plain distances along one axis.
func isLine(points *kernel.Points) bool {
	metric := points.Metric()
	return len(points.Axes()) == 1 && metric.IsMetric() && metric.Power() == 1
}

func locateOnLine(places *line.Order) locator {
	return func(_ context.Context, request []float64) (int, error) { return places.Nearest(request[0]), nil }
}

// remember spares the search for a node that is itself one of the places.
func remember(places *kernel.Points, search locator) locator {
	placeAt := make(map[float64]int, places.Len())
	for i := places.Len() - 1; i >= 0; i-- {
		placeAt[places.At(i)[0]] = i
	}
	return func(ctx context.Context, request []float64) (int, error) {
		if i, known := placeAt[request[0]]; known {
			return i, nil
		}
		return search(ctx, request)
	}
}

// likestRow locates among the rows of a cost table, which has no distance from
// row to row. The nearest is the one whose costs differ least in total.
func likestRow(rows, servers *kernel.Points) locator {
	wanted, costs := make([]float64, servers.Len()), make([]float64, servers.Len())
	return func(ctx context.Context, request []float64) (int, error) {
		servers.Costs(wanted, request)
		likest, least := -1, math.Inf(1)
		for i := range rows.Len() {
			if err := ctx.Err(); err != nil {
				return -1, err
			}
			servers.Costs(costs, rows.At(i))
			difference := 0.0
			for j, cost := range costs {
				if cost != wanted[j] { // a pair that both rows forbid adds nothing
					difference += math.Abs(cost - wanted[j])
				}
			}
			if difference < least {
				likest, least = i, difference
			}
		}
		return likest, nil
	}
}
