// Package replay plays past trips through a fleet, and finds the optimum in
// hindsight. The command, the tests and the benchmarks share it.
package replay

import (
	"cmp"
	"slices"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/input"
	"github.com/onmatch/onmatch/kernel"
)

// Trips are numbered as in their file. Times are in seconds, and no trip ends before it starts.
type Trips struct {
	Start, End        []float64
	Pickups, Dropoffs *kernel.Points
}

// FromFile returns the trips that were read.
func FromFile(t *input.Trips) *Trips { return &Trips{t.Start, t.End, t.Pickups, t.Dropoffs} }

// Len returns the number of trips.
func (t *Trips) Len() int { return len(t.Start) }

// ByStart returns the trips in order of their start, equal ones in file order.
func (t *Trips) ByStart() []int {
	order := buffers.Indices[int](nil, t.Len())
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.Start[a], t.Start[b]) })
	return order
}

// Peak returns the most trips under way at once. A trip is not under way at its end.
func (t *Trips) Peak() int {
	ends := slices.Sorted(slices.Values(t.End))
	peak, ended := 0, 0
	for started, start := range slices.Sorted(slices.Values(t.Start)) {
		for ended < len(ends) && ends[ended] <= start {
			ended++
		}
		peak = max(peak, started+1-ended)
	}
	return peak
}

// DefaultFleet returns 1.2 times the peak, rounded up, and at least 1.
func (t *Trips) DefaultFleet() int { return max((6*t.Peak()+4)/5, 1) }
