package probe

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"strings"
	"time"
)

// A Reading sums up the runs of a task so far.
type Reading struct {
	Runs           int
	Fastest, Spent float64 // seconds
	Value          float64
	Bytes          float64 // see [PeakMemory]; taken after the first run
}

// Serve reads a [Task], and answers with an empty [Reading] once it is ready.
// Then, for each time.Duration that it reads, it repeats the task for that long
// and answers again. All values are in gob's encoding.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	requests, replies := gob.NewDecoder(in), gob.NewEncoder(out)
	var task Task
	if err := requests.Decode(&task); err != nil {
		return err
	}
	certify := task.Certify
	work, err := task.unpack()
	if err != nil {
		return err
	}
	runtime.GC()
	for r := (Reading{Fastest: math.Inf(1)}); ; {
		if err := replies.Encode(r); err != nil {
			return err
		}
		var turn time.Duration
		if err := requests.Decode(&turn); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for end := r.Spent + turn.Seconds(); r.Spent <= end; {
			if err := r.add(ctx, work, certify); err != nil {
				return err
			}
		}
	}
}

func (r *Reading) add(ctx context.Context, work run, certify bool) error {
	start := time.Now()
	total, check, err := work(ctx)
	seconds := time.Since(start).Seconds()
	if err != nil {
		return err
	}
	if r.Runs == 0 {
		if certify && check != nil {
			err = check()
		}
		r.Bytes = PeakMemory()
	}
	r.Runs, r.Fastest, r.Spent, r.Value = r.Runs+1, min(r.Fastest, seconds), r.Spent+seconds, total
	return err
}

// PeakMemory returns the most resident bytes that this process has had, or 0
// outside Linux. It does not ask getrusage, whose peak starts from that of the
// parent process.
func PeakMemory() float64 {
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
