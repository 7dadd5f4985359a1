// Package allocations counts, for tests, what work that cannot be repeated in
// place allocates.
package allocations

import (
	"math"
	"testing"
)

// InSecondCall counts the allocations in the second call of the function that
// start returns. Each start must give the same work.
//
// The runtime's own goroutines add to the count now and then, so the least of a
// few tries stands. An allocation by the work shows in all of them.
func InSecondCall(start func() func()) float64 {
	const tries = 3
	least := math.Inf(1)
	for try := 0; try < tries && least > 0; try++ {
		least = min(least, testing.AllocsPerRun(1, start()))
	}
	return least
}
