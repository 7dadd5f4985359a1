package measure

// RaiseBound turns a lower bound on some distances into one on their powers,
// which may round out of order.
func RaiseBound(bound, power float64) float64 {
	if power == 1 {
		return bound
	}
	raised := [1]float64{bound}
	Raise(raised[:], power)
	return raised[0] * belowRounding
}

// belowRounding takes a bound down by far more than a distance can round.
const belowRounding = 1 - 0x1p-40
