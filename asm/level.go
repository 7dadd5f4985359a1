package asm

import "github.com/onmatch/onmatch/internal/vector/cpu"

// Level returns the name of the vector level in use.
func Level() string { return cpu.Current().String() }

// Levels lists the vector levels that this build runs on this machine, from
// "generic" to the best.
func Levels() []string {
	var names []string
	for _, level := range cpu.Supported() {
		names = append(names, level.String())
	}
	return names
}

// SetLevel switches the whole process to the named level, or to the best one
// if the machine lacks it, and returns the level now in use. It is meant for
// tests and benchmarks, and is safe while other goroutines compute.
func SetLevel(name string) string {
	cpu.Choose(name)
	return Level()
}
