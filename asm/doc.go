// Package asm holds the distance loops, and the choice of vector level for
// the whole module.
//
// The levels are "avx512", "avx2", "neon" and "generic", which is portable Go.
// The best one that the machine has is chosen at start-up. The environment
// variable ONMATCH_SIMD asks for another, and the build tag purego leaves the
// assembly out. Every level returns the same bits: sums run in one order, and
// no multiply is fused with an add.
//
// # Layout
//
// Each loop measures from one point to len(dst) others. These are stored one
// coordinate after another: coordinate k of point j is coords[k*stride+j].
// Slices too short for that layout panic, as an index out of range does. The
// values are not checked; package kernel does that, and most programs should
// use it instead.
package asm

//go:generate go run -C _gen .
