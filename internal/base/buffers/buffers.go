// Package buffers reuses slices from one problem to the next.
package buffers

import "slices"

// Resize returns a slice of length n and unspecified contents, reusing s if it can.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Filled is like [Resize], with every element set to value.
func Filled[T any](s []T, n int, value T) []T {
	s = Resize(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}
