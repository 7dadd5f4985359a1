package shortlist

import "math"

// Gradual costs are dear to find, and are found cheapest first, as on roads.
// Their Row has +Inf for those not found yet. They are only minimised, and no
// dual may be positive.
type Gradual interface {
	// Horizon returns a bound below the costs that the last read of row i lacked, or +Inf if it lacked none.
	Horizon(i int) float64
	// FindMore looks farther along row i. It reports false if it was cancelled.
	FindMore(i int) bool
	// Find looks as far as one cost, unless it is cancelled.
	Find(i, j int)
}

// foldNear is foldUpTo for costs that may be gradual. It finds all the values up
// to the limit that it returns, so the hits are those of the whole row.
func (f *Finder) foldNear(i, k, room int, limit float64) (row []float64, cut float64) {
	for gradual := f.source.Gradual; ; {
		row, cut = f.foldUpTo(i, k, room, limit)
		if gradual == nil || math.IsInf(gradual.Horizon(i), 1) {
			return row, cut
		}
		unseen := f.factor * gradual.Horizon(i)
		if cut < unseen || !gradual.FindMore(i) {
			return row, min(cut, math.Nextafter(unseen, math.Inf(-1)))
		}
	}
}
