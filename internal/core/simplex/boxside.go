package simplex

import (
	"slices"

	"github.com/onmatch/onmatch/internal/vector/simd"
)

// A boxSide is a tree of boxes around the nodes that may be tails, or around those that may be heads.
type boxSide struct {
	first, end int       // the nodes that can have this role
	bar        []float32 // 0 for those that have it now
	fitted     []float32 // bar, as it was when the boxes were drawn
	members    int       // how many zeros that has
	sign       float32

	// By level; 0 is the nodes. A weight is the most sign·π on this side of the cut.
	levels []simd.Weighted
}

// newBoxSide builds on the boxes of so many nodes, which both sides share.
func newBoxSide(nodes *simd.Boxes, count, first, end int, bar []float32, sign float32) boxSide {
	s := boxSide{first: first, end: end, bar: bar, fitted: slices.Repeat([]float32{barred}, len(bar)), sign: sign}
	for boxes := nodes; ; {
		// Whole groups of groups, so that GroupMax runs in vectors.
		groups := padded(count) / simd.GroupSize
		s.levels = append(s.levels, simd.Weighted{Boxes: boxes, Weights: slices.Repeat([]float32{-barred}, padded(groups)*simd.GroupSize)})
		if groups == 1 {
			return s
		}
		boxes, count = new(simd.Boxes), groups
		boxes.Reset(nodes.Dim(), padded(count), false)
		for box := range padded(count) {
			for axis := range nodes.Dim() {
				boxes.Set(box, axis, barred, -barred)
			}
		}
	}
}

// fit redraws the boxes in which a node has gained or lost the role.
func (s *boxSide) fit() {
	for group := s.first / simd.GroupSize; group*simd.GroupSize < s.end; group++ {
		first, end := max(group*simd.GroupSize, s.first), min((group+1)*simd.GroupSize, s.end)
		if slices.Equal(s.fitted[first:end], s.bar[first:end]) {
			continue
		}
		for v := first; v < end; v++ {
			s.members += simd.OneIf(s.bar[v] == 0) - simd.OneIf(s.fitted[v] == 0)
			s.fitted[v] = s.bar[v]
		}
		for level, box := 1, group; level < len(s.levels); level, box = level+1, box/simd.GroupSize {
			s.draw(level, box)
		}
	}
}

// draw puts a box around its members. Around none, its low end is above its high one.
func (s *boxSide) draw(level, box int) {
	inner := s.levels[level-1].Boxes
	for axis := range inner.Dim() {
		low, high := barred, -barred
		for member := box * simd.GroupSize; member < (box+1)*simd.GroupSize; member++ {
			if level > 1 || s.fitted[member] == 0 {
				memberLow, memberHigh := inner.Extent(member, axis)
				low, high = min(low, memberLow), max(high, memberHigh)
			}
		}
		s.levels[level].Boxes.Set(box, axis, low, high)
	}
}

// weigh fills the weights for the nodes whose positions are in cut.
func (s *boxSide) weigh(potential []float32, position []int32, cut simd.Range) {
	first, end, nodes := s.first&^(simd.GroupSize-1), s.end, s.levels[0].Weights
	simd.KeepRange(nodes[first:padded(end)], potential[first:], s.bar[first:], position[first:], cut, s.sign)
	for v := end; v < padded(end); v++ {
		nodes[v] = -barred
	}
	for level := 1; level < len(s.levels); level++ {
		first, end = (first/simd.GroupSize)&^(simd.GroupSize-1), padded(end)/simd.GroupSize
		simd.GroupMax(s.levels[level].Weights[first:padded(end)], s.levels[level-1].Weights[first*simd.GroupSize:])
	}
}
