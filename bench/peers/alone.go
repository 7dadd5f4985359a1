package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
)

// jobVariable tells a child process which job to run, and at what size.
const jobVariable = "ONMATCH_PEERS_JOB"

// A job makes its own input of size n, and returns the seconds its work took.
type job func(ctx context.Context, n int) (seconds float64, err error)

// A footprint is what a job took.
type footprint struct {
	Seconds float64
	// Bytes is the peak resident memory of the whole process, input included.
	// It is NaN where the system does not tell.
	Bytes float64
}

// alone runs one of the jobs once, in a fresh process, so that its peak memory
// is its own.
func (l *lab) alone(name string, n int) (footprint, error) {
	self, err := os.Executable()
	if err != nil {
		return footprint{}, err
	}
	child := exec.CommandContext(l.ctx, self)
	child.Env = append(os.Environ(), fmt.Sprintf("%s=%s %d", jobVariable, name, n))
	child.Stderr = os.Stderr
	output, err := child.Output()
	if err != nil {
		return footprint{}, fmt.Errorf("job %s at n = %d: %w", name, n, err)
	}
	var f footprint
	err = json.Unmarshal(output, &f)
	if f.Bytes == 0 {
		f.Bytes = math.NaN()
	}
	return f, err
}

// serveJob is the child's side of [lab.alone].
func serveJob(ctx context.Context, request string) error {
	var name string
	var n int
	if _, err := fmt.Sscan(request, &name, &n); err != nil || jobs[name] == nil {
		return fmt.Errorf("%s=%q names no job and size", jobVariable, request)
	}
	seconds, err := jobs[name](ctx, n)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(footprint{seconds, peakMemory()})
}

// peakMemory returns 0 outside Linux. It does not ask getrusage, whose peak
// starts from that of the parent process.
func peakMemory() float64 {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return 0
	}
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		return 0
	}
	return 1024 * kibibytes
}
