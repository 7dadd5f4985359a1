//go:build purego || !(amd64 || arm64)

package cpu

// Supported lists the levels that this build runs.
func Supported() []Level { return []Level{Generic} }
