// Package unfused has the elementary functions that results depend on. Those of
// package math give other bits on a processor with fused multiply-add than on
// one without. These round every product, and give the same bits everywhere.
package unfused

import "math"

// Pow returns x to the power p, for x ≥ 0 and finite p ≥ 0. The error is within
// four units in the last place, and one more for each unit of p.
func Pow(x, p float64) float64 {
	whole := math.Floor(p)
	if whole == p || x == 0 || !(x <= math.MaxFloat64) {
		return math.Pow(x, p) // It then only multiplies.
	}
	// Both factors lie on the same side of 1, so neither overflows unless the result does.
	var root float64
	if fraction := p - whole; fraction == 0.5 {
		root = math.Sqrt(x)
	} else {
		root = powFraction(x, fraction)
	}
	switch whole {
	case 0:
		return root
	case 1:
		return float64(x * root)
	}
	return float64(math.Pow(x, whole) * root)
}

// powFraction returns x to a power between 0 and 1.
func powFraction(x, p float64) float64 {
	mantissa, exponent := math.Frexp(x)
	if mantissa < math.Sqrt2/2 {
		mantissa, exponent = 2*mantissa, exponent-1
	}
	// The exponent has 11 bits, so its product with the first 40 of p is exact.
	head := math.Float64frombits(math.Float64bits(p) &^ (1<<13 - 1))
	exact := float64(head * float64(exponent))
	rest := float64((p-head)*float64(exponent)) + float64(p*(logNearOne(mantissa)*math.Log2E))
	doublings := math.Floor(exact + rest + 0.5)
	return math.Ldexp(expNearZero(float64((exact-doublings+rest)*math.Ln2)), int(doublings))
}

// Exp returns e to the power x, for |x| up to 700, within two units in the last place.
func Exp(x float64) float64 {
	const ln2Head = 0x1.62e42feep-1 // short enough for an exact product
	doublings := math.Floor(float64(x*math.Log2E) + 0.5)
	reduced := x - float64(doublings*ln2Head) - float64(doublings*(math.Ln2-ln2Head))
	return math.Ldexp(expNearZero(reduced), int(doublings))
}

// logNearOne sums the series of 2·artanh((x−1)/(x+1)), for x from √½ to √2.
func logNearOne(x float64) float64 {
	s := (x - 1) / (x + 1)
	squared := float64(s * s)
	tail := series(squared, &[6]float64{2. / 3, 2. / 7, 2. / 11, 2. / 15, 2. / 19, 2. / 23},
		&[6]float64{2. / 5, 2. / 9, 2. / 13, 2. / 17, 2. / 21, 2. / 25})
	return (s + s) + float64(s*squared*tail)
}

// expNearZero sums Taylor's series, for |x| up to half of ln 2.
func expNearZero(x float64) float64 {
	tail := series(x, &[6]float64{1. / 2, 1. / 24, 1. / 720, 1. / 40320, 1. / 3628800, 1. / 479001600},
		&[6]float64{1. / 6, 1. / 120, 1. / 5040, 1. / 362880, 1. / 39916800, 1. / 6227020800})
	return 1 + (x + float64(x*x*tail))
}

// series sums the even and the odd terms of a polynomial apart, so that neither waits for the other.
func series(x float64, even, odd *[6]float64) float64 {
	squared := float64(x * x)
	return polynomial(squared, even) + float64(x*polynomial(squared, odd))
}

// polynomial takes its coefficients from the constant term up.
func polynomial(x float64, c *[6]float64) float64 {
	return c[0] + float64(x*(c[1]+float64(x*(c[2]+float64(x*(c[3]+float64(x*(c[4]+float64(x*c[5])))))))))
}

// The minimax coefficients of Moshier's Cephes library, which package math uses too.
var (
	sineTerms = [6]float64{
		-1.66666666666666307295e-1, 8.33333333332211858878e-3, -1.98412698295895385996e-4,
		2.75573136213857245213e-6, -2.50507477628578072866e-8, 1.58962301576546568060e-10,
	}
	cosineTerms = [6]float64{
		4.16666666666665929218e-2, -1.38888888888730564116e-3, 2.48015872888517045348e-5,
		-2.75573141792967388112e-7, 2.08757008419747316778e-9, -1.13585365213876817300e-11,
	}
)

// SinCosDegrees returns the sine and cosine of an angle of at most a few turns.
// It reduces the angle while that is exact, so that all spellings of a pole or
// of the date line give the same values.
func SinCosDegrees(angle float64) (sin, cos float64) {
	quarters := math.Floor(angle/90 + 0.5)
	x := float64((angle - float64(90*quarters)) * (math.Pi / 180))
	squared := float64(x * x)
	sin = x + float64(x*squared*polynomial(squared, &sineTerms))
	cos = 1 - float64(0.5*squared) + float64(squared*squared*polynomial(squared, &cosineTerms))
	for range int(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}
