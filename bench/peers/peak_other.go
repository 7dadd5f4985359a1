//go:build !amd64 || purego

package main

import "github.com/onmatch/onmatch/bench/internal/loops"

// The peaks take assembly to measure, and there is none for this build.
func yardsticks(int) []loops.Loop { return nil }
