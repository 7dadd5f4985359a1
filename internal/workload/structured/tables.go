package structured

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A table is a kind of structure that is given by a cost for each pair. The
// function that it returns is asked at most once for a pair, so it may be random.
type table func(f frame) entry

type entry func(i, j int) float64

func uniform(f frame) entry { return func(int, int) float64 { return f.Float64() } }

// levels has the costs 0 to k − 1.
func levels(k int) table {
	return func(f frame) entry { return func(int, int) float64 { return f.whole(k) } }
}

// rareZeros is a yes-or-no graph with about one yes in a row.
func rareZeros(f frame) entry {
	return func(int, int) float64 { return min(1, f.whole(f.cols)) }
}

// pareto has a tail so heavy that it has no mean.
func pareto(f frame) entry { return func(int, int) float64 { return 1 / (1 - f.Float64()) } }

// decades spreads the costs evenly over twelve orders of magnitude.
func decades(f frame) entry {
	return func(int, int) float64 { return math.Pow(10, f.between(-6, 6)) }
}

// rowScales gives each row a unit of its own.
func rowScales(f frame) entry {
	scale := several(f.rows, func() float64 { return math.Exp(f.normal(3)) })
	return func(i, _ int) float64 { return scale[i] * f.Float64() }
}

// lowRank has the inner products of vectors in the unit cube.
func lowRank(rank int) table {
	return func(f frame) entry {
		rows, cols := f.cube(f.rows, rank), f.cube(f.cols, rank)
		return func(i, j int) (sum float64) {
			for k, x := range rows[i] {
				sum += float64(x * cols[j][k])
			}
			return sum
		}
	}
}

func macholWien(frame) entry { return func(i, j int) float64 { return float64(i) * float64(j) } }

// lateness is how long after its due time a job's slot comes, by the job's weight.
func lateness(f frame) entry {
	due := several(f.rows, func() float64 { return f.whole(f.cols/2 + 1) })
	weight := several(f.rows, func() float64 { return 1 + f.whole(10) })
	return func(i, j int) float64 { return weight[i] * max(0, float64(j)-due[i]) }
}

// ratings are marks from 1 to 10, on which the rows mostly agree.
func ratings(f frame) entry {
	merit := several(f.cols, func() float64 { return f.between(1, 10) })
	return func(_, j int) float64 { return min(10, max(1, math.Round(merit[j]+f.normal(1)))) }
}

// overlaps is 1 − intersection over union, between boxes and the same boxes a frame later.
func overlaps(f frame) entry {
	type box struct{ x, y, width, height float64 }
	field := 2000 * math.Sqrt(float64(f.longer())/1000)
	before := several(f.longer(), func() box {
		return box{f.between(0, field), f.between(0, field), f.between(20, 80), f.between(20, 80)}
	})
	after := make([]box, len(before))
	for k, j := range f.Perm(len(before)) {
		b := before[k]
		after[j] = box{b.x + f.normal(6), b.y + f.normal(6), b.width, b.height}
	}
	return func(i, j int) float64 {
		a, b := before[i], after[j]
		width := max(0, min(a.x+a.width, b.x+b.width)-max(a.x, b.x))
		height := max(0, min(a.y+a.height, b.y+b.height)-max(a.y, b.y))
		both := float64(width * height)
		return 1 - both/(float64(a.width*a.height)+float64(b.width*b.height)-both)
	}
}

// gate has distances in the plane where they are short, about three in a row,
// and elsewhere the cost outside. If that is 0, it is the gate's own radius.
func gate(outside float64) table {
	return func(f frame) entry {
		radius := 0.03 * math.Sqrt(1000/float64(f.longer()))
		rows, cols := f.cube(f.rows, 2), f.cube(f.cols, 2)
		return func(i, j int) float64 {
			if distance := floats.Distance(rows[i], cols[j], 2); distance < radius {
				return distance
			}
			return max(outside, radius)
		}
	}
}

// The functions below add one structure to another.

// withBigCosts writes a big number for "forbidden" in seven pairs of ten.
func withBigCosts(inner table) table {
	return func(f frame) entry {
		cost := inner(f)
		return func(i, j int) float64 {
			if f.IntN(10) < 7 {
				return 1e9
			}
			return cost(i, j)
		}
	}
}

// withTerms adds a whole price below 1,000 for each row and each column.
func withTerms(inner table) table {
	return func(f frame) entry {
		price := func() float64 { return f.whole(1000) }
		cost, row, col := inner(f), several(f.rows, price), several(f.cols, price)
		return func(i, j int) float64 { return row[i] + col[j] + cost(i, j) }
	}
}

// withBlocks puts rows and columns in eight teams of uneven sizes, and charges for leaving one.
func withBlocks(inner table) table {
	return func(f frame) entry {
		team := func() int { return f.IntN(8) }
		cost, row, col := inner(f), several(f.rows, team), several(f.cols, team)
		return func(i, j int) float64 {
			if row[i] != col[j] {
				return 10 + cost(i, j)
			}
			return cost(i, j)
		}
	}
}

// withRowClasses makes every row a copy of one of k.
func withRowClasses(k int, inner table) table {
	return func(f frame) entry {
		cost := stored(frame{f.Rand, k, f.cols}, inner)
		class := several(f.rows, func() int { return f.IntN(k) })
		return func(i, j int) float64 { return cost(class[i], j) }
	}
}

// withCapacity repeats each column that many times.
func withCapacity(copies int, inner table) table {
	return func(f frame) entry {
		cost := stored(frame{f.Rand, f.rows, (f.cols + copies - 1) / copies}, inner)
		return func(i, j int) float64 { return cost(i, j/copies) }
	}
}

// stored draws a whole table, so that a pair can be asked for again.
func stored(f frame, t table) entry {
	cost, values := t(f), make([]float64, f.rows*f.cols)
	for k := range values {
		values[k] = cost(k/f.cols, k%f.cols)
	}
	return func(i, j int) float64 { return values[i*f.cols+j] }
}
