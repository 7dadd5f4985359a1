//go:build !linux && !darwin

package memory

import "math"

// available knows of no limit but what addressable finds.
func available() int64 { return math.MaxInt64 }
