// Package line solves transport problems between points on a line without an
// LP: sending mass across in sorted order is optimal there, so every plan
// follows from ranks.
package line

import (
	"cmp"
	"slices"
)

// An Order holds points from left to right. Those at one place keep the order
// of their indices.
type Order struct {
	position []float64 // by rank
	pointAt  []int     // by rank
	rankOf   []int     // by point
	// milestones holds every stride-th position. A search among them stays in the cache.
	milestones []float64
}

const stride = 32

// Sort orders the points at the given positions.
func Sort(positions []float64) *Order {
	type point struct {
		position float64
		index    int
	}
	n := len(positions)
	points := make([]point, n)
	for i, position := range positions {
		points[i] = point{position, i}
	}
	slices.SortFunc(points, func(a, b point) int {
		if a.position == b.position {
			return a.index - b.index
		}
		return cmp.Compare(a.position, b.position)
	})
	o := &Order{position: make([]float64, n), pointAt: make([]int, n), rankOf: make([]int, n)}
	for rank, p := range points {
		o.position[rank], o.pointAt[rank], o.rankOf[p.index] = p.position, p.index, rank
		if rank%stride == 0 {
			o.milestones = append(o.milestones, p.position)
		}
	}
	return o
}

// Nearest returns the point nearest to x, the one of lowest index among equals.
// There must be a point.
func (o *Order) Nearest(x float64) int {
	passed, _ := slices.BinarySearch(o.milestones, x)
	if passed == 0 {
		return o.pointAt[0]
	}
	right := (passed-1)*stride + 1
	for right < len(o.position) && o.position[right] < x {
		right++
	}
	left, _ := o.samePlace(right - 1)
	if right == len(o.position) {
		return o.pointAt[left]
	}
	toLeft, toRight := x-o.position[left], o.position[right]-x
	if toLeft < toRight || toLeft == toRight && o.pointAt[left] < o.pointAt[right] {
		return o.pointAt[left]
	}
	return o.pointAt[right]
}

// samePlace returns the ranks [first, end) of the points at the place of rank.
func (o *Order) samePlace(rank int) (first, end int) {
	x := o.position[rank]
	first, end = rank, rank+1
	if first > 0 && o.position[first-1] == x {
		first, _ = slices.BinarySearch(o.position[:rank], x)
	}
	if end < len(o.position) && o.position[end] == x {
		end, _ = slices.BinarySearchFunc(o.position, x, func(position, x float64) int {
			if position <= x {
				return -1
			}
			return 1
		})
	}
	return first, end
}
