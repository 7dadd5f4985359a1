package structured

import (
	"cmp"
	"slices"

	"github.com/onmatch/onmatch/kernel"
)

// A graph is a kind of structure that is given by a list of allowed pairs. The
// list touches every row and column, and can match the shorter side whole. Of a
// pair that is listed twice, the first counts.
type graph func(f frame) []kernel.Entry

// diagonal visits the pairs of a staircase from the first row and column to the last.
func (f frame) diagonal(visit func(i, j int)) {
	for k := range f.longer() {
		visit(k*f.rows/f.longer(), k*f.cols/f.longer())
	}
}

// chain tempts each row with the column that the next one needs.
func chain(f frame) (pairs []kernel.Entry) {
	f.diagonal(func(i, j int) {
		pairs = append(pairs, kernel.Entry{Row: i, Column: j, Cost: 2})
		if j+1 < f.cols {
			pairs = append(pairs, kernel.Entry{Row: i, Column: j + 1, Cost: 1})
		}
	})
	return pairs
}

// schedule lets each job take a window of slots, and charges for waiting.
func schedule(f frame) (pairs []kernel.Entry) {
	f.diagonal(func(i, j int) {
		first, last, weight := max(0, j-f.IntN(8)), min(f.cols-1, j+f.IntN(8)), 1+f.whole(5)
		for slot := first; slot <= last; slot++ {
			pairs = append(pairs, kernel.Entry{Row: i, Column: slot, Cost: weight * float64(1+slot-first)})
		}
	})
	return pairs
}

// islands are many small problems that share nothing.
func islands(f frame) (pairs []kernel.Entry) {
	const width = 16
	f.diagonal(func(i, j int) {
		first := j - j%width
		for column := first; column < min(f.cols, first+width); column++ {
			pairs = append(pairs, kernel.Entry{Row: i, Column: column, Cost: f.Float64()})
		}
	})
	return pairs
}

// hubs has a few columns that every row wants.
func hubs(f frame) []kernel.Entry {
	return randomPairs(f, 6, uniform(f), func() int { return f.IntN(1 + f.IntN(1+f.IntN(f.cols))) })
}

// sampled allows a hidden matching of a table, and for each of its pairs some random ones.
func sampled(extra int, t table) graph {
	return func(f frame) []kernel.Entry {
		return randomPairs(f, extra, t(f), func() int { return f.IntN(f.cols) })
	}
}

func randomPairs(f frame, extra int, cost entry, column func() int) (pairs []kernel.Entry) {
	hidden := f.Perm(f.cols)
	f.diagonal(func(i, j int) {
		pairs = append(pairs, kernel.Entry{Row: i, Column: hidden[j]})
		for range extra {
			pairs = append(pairs, kernel.Entry{Row: i, Column: column()})
		}
	})
	pairs = distinct(pairs)
	for k, p := range pairs {
		pairs[k].Cost = cost(p.Row, p.Column)
	}
	return pairs
}

func ones(frame) entry { return func(int, int) float64 { return 1 } }

// tracks pairs places in the plane with the nearest of the same places a moment later.
func tracks(f frame) (pairs []kernel.Entry) {
	rows, cols := f.cube(f.rows, 2), make([]place, f.cols)
	f.diagonal(func(i, j int) {
		if cols[j] == nil {
			cols[j] = place{rows[i][0] + f.normal(0.02), rows[i][1] + f.normal(0.02)}
		}
		pairs = append(pairs, kernel.Entry{Row: i, Column: j, Cost: squaredDistance(rows[i], cols[j])})
	})
	return append(pairs, nearPairs(rows, cols, 8)...)
}

// distinct sorts the pairs, and keeps the first of each.
func distinct(pairs []kernel.Entry) []kernel.Entry {
	order := func(a, b kernel.Entry) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) }
	slices.SortStableFunc(pairs, order)
	return slices.CompactFunc(pairs, func(a, b kernel.Entry) bool { return order(a, b) == 0 })
}
