package kernel

import (
	"fmt"
)

// cacheLine is in floats. It is also the widest vector.
const cacheLine = 8

// noRoom describes an allocation that [memory.Fits] refused.
func noRoom(bytes int64, format string, args ...any) error {
	return fmt.Errorf("%w: %s needs %.1f GiB, which this process cannot get", ErrLimit, fmt.Sprintf(format, args...), float64(bytes)/(1<<30))
}
