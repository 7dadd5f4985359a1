// Package simd holds the vector loops that only the solvers need.
//
// Each function hands whole vectors to assembly written by asm/_gen, and the
// rest to the loop below that call, which is also the portable twin. Both give
// the same results.
package simd
