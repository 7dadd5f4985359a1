package memory

import (
	"math"

	"golang.org/x/sys/unix"
)

// available is all of the machine's memory: macOS compresses and swaps out the
// rest to make room.
func available() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.MaxInt64
	}
	return int64(total)
}
