// Package buffers reuses slices from one problem to the next.
package buffers

import "slices"

// Resize returns a slice of length n and unspecified contents, reusing s if it can.
func Resize[T any](s []T, n int) []T { return Grow(s[:0], n)[:n] }

// Grow is [slices.Grow], but leaves the pages of a large new slice untouched.
func Grow[T any](s []T, n int) []T {
	if n <= cap(s)-len(s) || len(s)+n < large {
		return slices.Grow(s, n)
	}
	return append(make([]T, 0, roomFor(len(s)+n, cap(s))), s...)
}

func roomFor(needed, had int) int { return max(needed, had+had/4) }

// RoundUp pads a length to whole multiples, as of a vector.
func RoundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// Filled is like [Resize], with every element set to value.
func Filled[T any](s []T, n int, value T) []T {
	s = Resize(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// Indices is like [Resize], with every element set to its index.
func Indices[T int | int32](s []T, n int) []T {
	s = Resize(s, n)
	for i := range s {
		s[i] = T(i)
	}
	return s
}
