package asm

import "math"

// EarthRadius is the mean radius of the Earth in kilometres.
const EarthRadius = 6371.0088

const (
	// nearLimit bounds the squared half chord, about 400 km, up to which
	// nearTerms of the series give the arcsine to the last bit.
	nearLimit = 0x1p-10
	nearTerms = 5
	// farTerms are enough up to sin(π/8).
	farTerms = 18
)

// arcsineSeries is Taylor's: asin x = x + x·(c₀x² + c₁x⁴ + …).
var arcsineSeries = func() (c [farTerms]float64) {
	term := 1.0
	for k := range c {
		odd := float64(2*k + 1)
		term = term * (odd * odd) / ((odd + 1) * (odd + 2))
		c[k] = term
	}
	return c
}()

// GreatCircle sets dst to the distances in kilometres along the Earth's
// surface. Places are unit vectors, so point has three coordinates.
func GreatCircle(dst, coords []float64, stride int, point []float64) {
	if len(dst) == 0 {
		return
	}
	x, y, z := point[0], point[1], point[2]
	n := vectorPart(dst, coords, stride, point[:3])
	if n > 0 {
		greatCircleVector(&dst[0], &coords[0], &point[0], n, stride)
	}
	for j := n; j < len(dst); j++ {
		u, v, w := coords[j], coords[stride+j], coords[2*stride+j]
		sinSquared := halfChordSquared(x-u, y-v, z-w)
		sin := math.Sqrt(sinSquared)
		if sinSquared <= nearLimit {
			dst[j] = arcsine(sin, sinSquared, nearTerms) * (2 * EarthRadius)
			continue
		}
		// The chord to the antipode gives the cosine with all its digits.
		dst[j] = farAngle(sin, math.Sqrt(halfChordSquared(x+u, y+v, z+w))) * (2 * EarthRadius)
	}
}

func halfChordSquared(x, y, z float64) float64 {
	return (float64(x*x) + float64(y*y) + float64(z*z)) * 0.25
}

// farAngle reflects the angle to below π/4 and halves it, so that the series converges fast.
func farAngle(sin, cos float64) float64 {
	x := min(sin, cos) / math.Sqrt(2+float64(2*max(sin, cos)))
	angle := float64(2 * arcsine(x, x*x, farTerms))
	if cos < sin {
		return math.Pi/2 - angle
	}
	return angle
}

func arcsine(x, squared float64, terms int) float64 {
	sum := arcsineSeries[terms-1]
	for k := terms - 2; k >= 0; k-- {
		sum = float64(sum*squared) + arcsineSeries[k]
	}
	return x + float64(x*(sum*squared))
}
