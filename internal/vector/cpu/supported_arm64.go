//go:build !purego

package cpu

// Supported lists the levels that this build runs, best last. Go requires NEON
// of every arm64 machine.
func Supported() []Level { return []Level{Generic, NEON} }
