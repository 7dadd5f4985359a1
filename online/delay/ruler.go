package delay

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/kernel"
)

// A ruler measures from one request to another. A pair has no direction, so on
// one-way roads it takes the shorter way.
type ruler struct {
	places *kernel.Points
	nodes  *kernel.Points // all nodes of a tree or a network, which remember their searches
	oneWay bool
}

func newRuler(places *kernel.Points) (ruler, error) {
	if places == nil {
		return ruler{}, fmt.Errorf("%w: the places are nil", kernel.ErrInvalid)
	}
	r, metric := ruler{places: places}, places.Metric()
	switch metric.Name() {
	case "table":
		return ruler{}, fmt.Errorf("%w: a table of costs gives no distances between requests", kernel.ErrInvalid)
	case "network":
		r.oneWay = !metric.IsMetric()
	case "tree":
	default:
		return r, nil
	}
	isPastLast := func(node int) bool { return places.Check([]float64{float64(node)}) != nil }
	nodes := make([]float64, sort.Search(math.MaxInt32, isPastLast))
	for v := range nodes {
		nodes[v] = float64(v)
	}
	var err error
	r.nodes, err = kernel.NewPoints(metric, 1, nodes)
	return r, err
}

// await runs the road search behind the ways to a place, which way could not interrupt.
func (r ruler) await(ctx context.Context, place []float64) error {
	if r.nodes == nil {
		return nil
	}
	return roads.Await(ctx, r.nodes, place)
}

// way returns the distance from one node to another.
func (r ruler) way(from, to []float64) float64 { return r.nodes.Cost(to, int(from[0])) }

// distance is fastest when many calls share a, or b.
func (r ruler) distance(a, b *waiter) float64 {
	switch {
	case r.oneWay:
		return min(r.way(b.Place, a.Place), r.way(a.Place, b.Place))
	case r.nodes != nil:
		return r.way(b.Place, a.Place)
	case b.alone == nil:
		b.alone, _ = kernel.NewPoints(r.places.Metric(), r.places.Dim(), b.Place) // It was checked on arrival.
	}
	return b.alone.Cost(a.Place, 0)
}

// distances is [ruler.distance] between two sets.
func (r ruler) distances(ctx context.Context, rows, cols *kernel.Points) (kernel.Costs, error) {
	there, err := kernel.Between(rows, cols)
	if err != nil {
		return nil, err
	}
	if err := roads.AwaitRows(ctx, there, rows.Len()); err != nil || !r.oneWay {
		return there, err
	}
	back, err := kernel.Between(cols, rows)
	if err != nil {
		return nil, err
	}
	shorter, err := kernel.Materialize(ctx, there, 1)
	if err != nil {
		return nil, err
	}
	scratch := make([]float64, rows.Len())
	for j := range cols.Len() {
		if err := roads.AwaitRow(ctx, back, j); err != nil {
			return nil, err
		}
		for i, distance := range back.Row(j, scratch) {
			row := shorter.Row(i, nil)
			row[j] = min(row[j], distance)
		}
	}
	return shorter, nil
}
