package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"

	"github.com/onmatch/onmatch/bench/internal/probe"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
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
	return json.NewEncoder(os.Stdout).Encode(footprint{seconds, probe.PeakMemory()})
}

// robustJob serves 0.8n uniform requests with n uniform servers.
func robustJob(ctx context.Context, n int) (float64, error) {
	plane := synthetic.Cube(synthetic.Rand(seed), 2)
	servers, err := plane.Points(kernel.Euclidean, n)
	if err != nil {
		return 0, err
	}
	requests, err := plane.Points(kernel.Euclidean, n*4/5)
	if err != nil {
		return 0, err
	}
	return timeOnce(func() error {
		_, err := serveAll(ctx, online.NewRobust, servers, requests)
		return err
	})
}
