package spatial

import (
	"math"

	"github.com/onmatch/onmatch/internal/vector/measure"
)

// Where mass moves one way across a map, the duals slope, and a box's nearest
// corner and its highest dual lie at opposite ends. The plain bound is then far
// too low. A tilt is a plane that lies above a box's duals and follows their slope.
//
// A convex cost lies above its tangent at the box's centre. So cost less dual
// lies above the difference of two planes, which is least at a corner.
type tilt struct {
	centre, half, slope [tiltAxes]float64
	// height is the plane's at the centre, or -Inf if the box hides all its points.
	height float64
}

const (
	tiltAxes = 3
	// tiltRounding, times the terms of a bound, is far more than it can lose.
	tiltRounding = 0x1p-40
)

// canTilt reports whether the costs are convex, and of a size that floats handle plainly.
func (b *Blocks) canTilt() bool { return b.dim <= tiltAxes && b.rule.Power == 1 && !b.extreme }

// fitTilts fits a plane to every box, by least squares.
func (s *Search) fitTilts() {
	b := s.blocks
	if s.tilts == nil {
		s.tilts = make([][]tilt, len(b.levels))
	}
	for l, span := 1, fanOut; l < len(b.levels); l, span = l+1, span*fanOut {
		if s.tilts[l] == nil {
			s.tilts[l] = make([]tilt, b.levels[l].count)
		}
		for box := range s.tilts[l] {
			t := &s.tilts[l][box]
			for k := range b.dim {
				low, high := b.levels[l].low[b.at(box, k)], b.levels[l].high[b.at(box, k)]
				t.centre[k] = (low + high) / 2
				t.half[k] = max(high-t.centre[k], t.centre[k]-low)
			}
			first, end := box*span, min((box+1)*span, len(b.order))
			t.slope, t.height = s.slopeOf(t, first, end, max(span/(4*fanOut), 1)), math.Inf(-1)
			for slot := first; slot < end; slot++ {
				s.raise(t, slot)
			}
		}
	}
}

// offset returns a point's place relative to a box's centre.
func (b *Blocks) offset(t *tilt, slot int) (offset [tiltAxes]float64) {
	for k := range b.dim {
		offset[k] = b.levels[0].low[b.at(slot, k)] - t.centre[k]
	}
	return offset
}

func dot(a, b *[tiltAxes]float64) float64 {
	return float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2])
}

// raise lifts the plane until it is above the dual of the point in a slot.
func (s *Search) raise(t *tilt, slot int) {
	offset := s.blocks.offset(t, slot)
	if height := s.dual[s.blocks.order[slot]] - dot(&t.slope, &offset); height > t.height {
		t.height = height
	}
}

// slopeOf regresses the duals in some of the slots on their places. Any slope gives a true bound, so it may be rough.
func (s *Search) slopeOf(t *tilt, first, end, step int) (slope [tiltAxes]float64) {
	var sum, withDual [tiltAxes]float64
	var products [tiltAxes][tiltAxes]float64
	count, duals := 0.0, 0.0
	for slot := first; slot < end; slot += step {
		dual := s.dual[s.blocks.order[slot]]
		if math.IsInf(dual, -1) {
			continue
		}
		offset := s.blocks.offset(t, slot)
		count, duals = count+1, duals+dual
		for k, x := range offset {
			sum[k], withDual[k] = sum[k]+x, withDual[k]+float64(x*dual)
			for m, y := range offset {
				products[k][m] += float64(x * y)
			}
		}
	}
	// A ridge keeps the slope small across a box that is nearly flat.
	const ridge, sweeps = 0x1p-8, 6
	spread := 0.0
	for k := range sum {
		withDual[k] -= sum[k] * duals / count
		for m := range sum {
			products[k][m] -= sum[k] * sum[m] / count
		}
		spread += products[k][k]
	}
	for range sweeps { // of Gauss and Seidel's method
		for k := range slope {
			slope[k] += (withDual[k] - dot(&products[k], &slope) - float64(ridge*spread*slope[k])) / (products[k][k] + float64(ridge*spread))
		}
	}
	if size := dot(&slope, &slope); !(size < 0x1p400) {
		return [tiltAxes]float64{}
	}
	return slope
}

// tiltedBound returns a value below that of every point in the box.
func (s *Search) tiltedBound(t *tilt) float64 {
	x, y, z := t.centre[0]-s.query[0], t.centre[1]-s.query[1], t.centre[2]-s.query[2]
	var cost, scale float64 // The tangent's slope is scale times x, y and z.
	switch shape := s.blocks.rule.Shape; shape {
	case measure.Manhattan:
		cost, scale = math.Abs(x)+math.Abs(y)+math.Abs(z), 1
		x, y, z = math.Copysign(1, x), math.Copysign(1, y), math.Copysign(1, z)
	case measure.Chebyshev:
		switch cost, scale = max(math.Abs(x), math.Abs(y), math.Abs(z)), 1; cost {
		case math.Abs(x):
			x, y, z = math.Copysign(1, x), 0, 0
		case math.Abs(y):
			x, y, z = 0, math.Copysign(1, y), 0
		default:
			x, y, z = 0, 0, math.Copysign(1, z)
		}
	case measure.SqEuclidean:
		cost, scale = float64(x*x)+float64(y*y)+float64(z*z), 2
	default:
		if cost = math.Sqrt(float64(x*x) + float64(y*y) + float64(z*z)); cost > 0 {
			scale = 1 / cost
		}
	}
	cost, scale = float64(cost*s.unit), float64(scale*s.unit)
	x, y, z = float64(scale*x), float64(scale*y), float64(scale*z)
	corner := float64(math.Abs(x-t.slope[0])*t.half[0]) + float64(math.Abs(y-t.slope[1])*t.half[1]) + float64(math.Abs(z-t.slope[2])*t.half[2])
	reach := float64(math.Abs(x)*t.half[0]) + float64(math.Abs(y)*t.half[1]) + float64(math.Abs(z)*t.half[2])
	return cost - corner - t.height - float64(tiltRounding*(cost+corner+reach+math.Abs(t.height)))
}
