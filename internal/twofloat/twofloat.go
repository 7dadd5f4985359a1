// Package twofloat adds floats with about twice their precision.
package twofloat

// A Sum is the value High + Low, where High is that value rounded. The zero value is 0.
type Sum struct{ High, Low float64 }

// Add returns s + x.
func (s Sum) Add(x float64) Sum {
	sum := exactSum(s.High, x)
	return exactSum(sum.High, sum.Low+s.Low)
}

// Minus returns s − t.
func (s Sum) Minus(t Sum) Sum { return s.Add(-t.High).Add(-t.Low) }

// exactSum is Knuth's two-sum: it returns a + b with no rounding.
func exactSum(a, b float64) Sum {
	high := a + b
	fromB := high - a
	return Sum{high, (a - (high - fromB)) + (b - fromB)}
}
