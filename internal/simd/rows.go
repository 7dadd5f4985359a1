package simd

import (
	"math"

	"github.com/onmatch/onmatch/internal/cpu"
)

// Classes is the number of residue classes that [Cutoff] splits a row into.
const Classes = 32

// Floor returns the least t·cost[j], with NaN counted as -Inf, so that one
// comparison checks a row.
func Floor(cost []float64, t float64) float64 {
	least := math.Inf(1)
	n := cpu.VectorPart(len(cost), 8)
	if n > 0 {
		least = floorVector(&cost[0], n, t)
	}
	for _, c := range cost[n:] {
		if x := t * c; !(x >= least) {
			if math.IsNaN(x) {
				return math.Inf(-1)
			}
			least = x
		}
	}
	return plainZero(least)
}

// Relax is the step of Dijkstra's search for one row. Wherever
// t·cost[j] − dual[j] + base is below dist[j], it lowers dist[j] and sets
// pred[j] to row. It returns the least dist.
func Relax(dist []float64, pred []int, cost, dual []float64, row int, t, base float64) float64 {
	pred, cost, dual = pred[:len(dist)], cost[:len(dist)], dual[:len(dist)]
	least := math.Inf(1)
	n := cpu.VectorPart(len(dist), 8)
	if n > 0 {
		least = relaxVector(&dist[0], &pred[0], &cost[0], &dual[0], n, row, t, base)
	}
	for j := n; j < len(dist); j++ {
		known := dist[j]
		if offer := float64(t*cost[j]) - dual[j] + base; offer < known {
			known, dist[j], pred[j] = offer, offer, row
		}
		if known < least {
			least = known
		}
	}
	return plainZero(least)
}

// LeastRank returns the least rank[j] among the j with dist[j] == at.
func LeastRank(dist, rank []float64, at float64) float64 {
	rank = rank[:len(dist)]
	least := math.Inf(1)
	n := cpu.VectorPart(len(dist), 8)
	if n > 0 {
		least = leastRankVector(&dist[0], &rank[0], n, at)
	}
	for j := n; j < len(dist); j++ {
		if dist[j] == at && rank[j] < least {
			least = rank[j]
		}
	}
	return least
}

// Cutoff returns a value that at least k of the t·cost[j] − dual[j] do not
// exceed, and seldom many more: the k-th least among the minima of the residue
// classes of j. For k = 1 that is the row's minimum. k is at most [Classes].
func Cutoff(cost, dual []float64, t float64, k int) float64 {
	dual = dual[:len(cost)]
	var minima [Classes]float64
	n := cpu.VectorPart(len(cost), Classes)
	if n > 0 {
		classMinimaVector(&minima[0], &cost[0], &dual[0], n, t)
	} else {
		for class := range minima {
			minima[class] = math.Inf(1)
		}
	}
	for j := n; j < len(cost); j++ {
		if x := float64(t*cost[j]) - dual[j]; x < minima[uint(j)%Classes] {
			minima[uint(j)%Classes] = x
		}
	}
	switch {
	case k == 1:
		return Floor(minima[:], 1)
	case n > 0:
		return plainZero(kthLeastVector(&minima[0], float64(k)))
	}
	for i, x := range minima {
		for ; i > 0 && minima[i-1] > x; i-- {
			minima[i] = minima[i-1]
		}
		minima[i] = x
	}
	return plainZero(minima[k-1])
}

// AtMost lists, in order, the j with t·cost[j] − dual[j] ≤ limit. The list is
// a prefix of found, which must be as long as cost.
func AtMost(found []int, cost, dual []float64, t, limit float64) []int {
	found, dual = found[:len(cost)], dual[:len(cost)]
	count, n := 0, cpu.VectorPart(len(cost), 8)
	if n > 0 {
		count = atMostVector(&found[0], &cost[0], &dual[0], n, t, limit)
	}
	for j := n; j < len(cost); j++ {
		if float64(t*cost[j])-dual[j] <= limit {
			found[count] = j
			count++
		}
	}
	return found[:count]
}

// Clamp sets dst[j] to the value nearest to x between low[j] and high[j].
func Clamp(dst, low, high []float64, x float64) {
	low, high = low[:len(dst)], high[:len(dst)]
	n := cpu.VectorPart(len(dst), 8)
	if n > 0 {
		clampVector(&dst[0], &low[0], &high[0], n, x)
	}
	for j := n; j < len(dst); j++ {
		nearest := x
		if nearest < low[j] {
			nearest = low[j]
		}
		if high[j] < nearest {
			nearest = high[j]
		}
		dst[j] = nearest
	}
}

// plainZero turns -0 into 0, since levels differ in which a minimum keeps.
func plainZero(x float64) float64 { return x + 0 }
