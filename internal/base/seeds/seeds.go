// Package seeds derives independent random streams from one seed, so that
// numbered pieces of work give the same result wherever and whenever they run.
package seeds

import "math/rand/v2"

// Derive returns the seed of stream number n. Neighbouring seeds and numbers
// give unrelated results, and two streams of one seed never share a seed.
func Derive(seed, n uint64) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return scramble(scramble(seed) + (n+1)*goldenRatio)
}

// Reset restarts source from seed. PCG's two words of state are spread out
// first, because states that differ in few bits give correlated streams.
func Reset(source *rand.PCG, seed uint64) {
	source.Seed(Derive(seed, 0), Derive(seed, 1))
}

// NewRand returns a generator that starts from seed.
func NewRand(seed uint64) *rand.Rand {
	source := new(rand.PCG)
	Reset(source, seed)
	return rand.New(source)
}

// scramble is the bijective finaliser of Steele, Lea and Flood's SplitMix64.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
