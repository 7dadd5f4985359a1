//go:build linux || darwin

package main

import (
	"time"

	"golang.org/x/sys/unix"
)

// processorTime is what this process has used, in user and kernel mode.
func processorTime() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t) // Both systems always have this clock.
	return time.Duration(t.Nano())
}
