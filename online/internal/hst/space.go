package hst

import (
	"cmp"
	"context"

	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/kernel"
)

// A space is one or two copies of some distinct places.
type space struct {
	places *kernel.Points
	size   int
	gap    float64
}

func newSpace(places *kernel.Points, config Config) space {
	if config.Doubled {
		return space{places, 2 * places.Len(), config.Gap}
	}
	return space{places, places.Len(), 0}
}

// prunes reports whether a search that skips points by the triangle inequality
// is sound, and likely to beat computing whole rows with vector code.
func (s space) prunes() bool {
	const fewestPoints, mostDimensions = 2000, 4
	metric := s.places.Metric()
	return s.size >= fewestPoints && s.places.Dim() <= mostDimensions &&
		metric.IsMetric() && metric.Name() != "network" // one search gives a network's whole row
}

func (s space) distance(a, b int) float64 {
	n, gap := s.places.Len(), 0.0
	if (a < n) != (b < n) {
		gap = s.gap
	}
	if a >= n {
		a -= n
	}
	if b >= n {
		b -= n
	}
	return s.places.Cost(s.places.At(a), b) + gap
}

// row fills dst with the distances from a to every point.
func (s space) row(ctx context.Context, dst []float64, a int) error {
	n := s.places.Len()
	own, other := dst[:n], dst[n:]
	if a >= n {
		own, other, a = other, own, a-n
	}
	if err := cmp.Or(ctx.Err(), roads.Await(ctx, s.places, s.places.At(a))); err != nil {
		return err
	}
	s.places.Costs(own, s.places.At(a))
	for j := range other {
		other[j] = own[j] + s.gap
	}
	return nil
}
