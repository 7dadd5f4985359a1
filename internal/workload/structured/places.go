package structured

import (
	"math"
	"slices"
)

// A layout is a kind of structure that is given by the places of the rows and
// the columns. They are of the order of 1, and no two share memory.
type layout func(f frame) (rows, cols []place)

type place = []float64

func (f frame) cube(n, dim int) []place {
	return several(n, func() place { return several(dim, f.Float64) })
}

// bothSides draws rows and columns from one distribution.
func (f frame) bothSides(next func() place) (rows, cols []place) {
	return several(f.rows, next), several(f.cols, next)
}

// copies returns n places that take turns among the originals.
func copies(n int, originals []place) []place {
	places := make([]place, n)
	for i := range places {
		places[i] = slices.Clone(originals[i%len(originals)])
	}
	return places
}

func scattered(dim int) layout {
	return func(f frame) (rows, cols []place) { return f.cube(f.rows, dim), f.cube(f.cols, dim) }
}

func fromOneDepot(f frame) (rows, cols []place) {
	return copies(f.rows, f.cube(1, 2)), f.cube(f.cols, 2)
}

func toDepots(k int) layout {
	return func(f frame) (rows, cols []place) { return f.cube(f.rows, 2), copies(f.cols, f.cube(k, 2)) }
}

// docks has both sides at the same forty places.
func docks(f frame) (rows, cols []place) {
	sites := f.cube(40, 2)
	return f.bothSides(func() place { return slices.Clone(oneOf(f.Rand, sites...)) })
}

func clouds(f frame) (rows, cols []place) {
	return f.bothSides(func() place { return place{f.normal(1), f.normal(1)} })
}

// towns gives each side six tight clusters of its own.
func towns(f frame) (rows, cols []place) {
	side := func(n int) []place {
		centres := f.cube(6, 2)
		return several(n, func() place {
			centre := oneOf(f.Rand, centres...)
			return place{centre[0] + f.normal(0.02), centre[1] + f.normal(0.02)}
		})
	}
	return side(f.rows), side(f.cols)
}

// sprawl has a dense centre and a heavy tail of remote places.
func sprawl(f frame) (rows, cols []place) {
	return f.bothSides(func() place {
		spread := 0.01 / math.Sqrt(1-f.Float64())
		return place{f.normal(spread), f.normal(spread)}
	})
}

// lattice has whole coordinates, and about one place at each node.
func lattice(f frame) (rows, cols []place) {
	side := int(math.Sqrt(float64(f.longer())))
	return f.bothSides(func() place { return place{f.whole(side), f.whole(side)} })
}

// ring has the columns on a circle around the rows.
func ring(f frame) (rows, cols []place) {
	rows = several(f.rows, func() place { return place{f.normal(0.1), f.normal(0.1)} })
	return rows, several(f.cols, func() place {
		y, x := math.Sincos(f.between(0, 2*math.Pi))
		return place{x, y}
	})
}

// slantedLine is a line in three dimensions that follows no axis.
func slantedLine(f frame) (rows, cols []place) {
	return f.bothSides(func() place {
		t := f.Float64()
		return place{0.3 * t, 1 - float64(0.5*t), 0.8 * t}
	})
}

// hours are times on a line, rounded so that many are equal. The columns tend to be later.
func hours(f frame) (rows, cols []place) {
	return several(f.rows, func() place { return place{f.whole(24)} }),
		several(f.cols, func() place { return place{max(f.whole(24), f.whole(24))} })
}

// shifted moves the columns of another layout along the first axes.
func shifted(inner layout, by ...float64) layout {
	return func(f frame) (rows, cols []place) {
		rows, cols = inner(f)
		for _, p := range cols {
			for axis, step := range by {
				p[axis] += step
			}
		}
		return rows, cols
	}
}
