package main

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/onmatch/onmatch/bench/internal/probe"
)

const (
	releasedCommit = "73bf561"
	probeFolder    = "bench/internal/probe"
)

// buildProbes builds package probe's program from this tree and, if asked, from
// the released commit. They last until done is called.
func (l *lab) buildProbes(withReleased bool) (programs []string, done func(), err error) {
	module, err := output(l.ctx, "", "go", "list", "-m", "-f", "{{.Dir}}")
	if err != nil {
		return nil, nil, err
	}
	root := strings.TrimSpace(string(module))
	scratch, err := os.MkdirTemp("", "onmatch-probes")
	if err != nil {
		return nil, nil, err
	}
	done = func() { _ = os.RemoveAll(scratch) }
	trees := []string{root}
	if withReleased {
		trees = append(trees, cmp.Or(l.released, filepath.Join(scratch, "released")))
		if l.released == "" {
			err = unpackReleased(l.ctx, root, trees[1])
		}
	}
	for i := 0; i < len(trees) && err == nil; i++ {
		programs = append(programs, filepath.Join(scratch, fmt.Sprint("probe", i, ".exe")))
		err = buildProbe(l.ctx, root, trees[i], programs[i])
	}
	if err != nil {
		done()
		return nil, nil, err
	}
	return programs, done, nil
}

func unpackReleased(ctx context.Context, root, folder string) error {
	packed, err := output(ctx, root, "git", "archive", "--format=zip", releasedCommit)
	if err != nil {
		return fmt.Errorf("%w; name a checkout of the released commit with -released", err)
	}
	files, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return err
	}
	return os.CopyFS(folder, files)
}

// buildProbe lays the probe of root over another tree, which it does not change.
func buildProbe(ctx context.Context, root, tree, program string) error {
	tree, err := filepath.Abs(tree)
	if err != nil {
		return err
	}
	replace := map[string]string{}
	for _, file := range []string{"task.go", "serve.go", "serve/main.go"} {
		replace[filepath.Join(tree, probeFolder, file)] = filepath.Join(root, probeFolder, file)
	}
	overlay, err := json.Marshal(map[string]any{"Replace": replace})
	if err != nil {
		return err
	}
	if err := os.WriteFile(program+".json", overlay, 0o644); err != nil {
		return err
	}
	_, err = output(ctx, tree, "go", "build", "-buildvcs=false", "-overlay", program+".json", "-o", program, "./"+probeFolder+"/serve")
	return err
}

func output(ctx context.Context, folder, program string, arguments ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, program, arguments...)
	command.Dir, command.Stderr = folder, os.Stderr
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", program, arguments[0], err)
	}
	return printed, nil
}

// A runner is a probe that has its task.
type runner struct {
	probe.Reading
	capped bool // it was stopped, and Fastest is a lower bound

	process  *exec.Cmd
	input    io.Closer
	requests *gob.Encoder
	replies  *gob.Decoder
}

// probe times a task in each of the programs, on one thread. They take short
// turns, so that a change in the machine's pace reaches them all.
func (l *lab) probe(task probe.Task, limit time.Duration, programs ...string) (runners []*runner, err error) {
	for _, program := range programs {
		r, err := startRunner(l.ctx, program)
		if err != nil {
			return nil, err
		}
		defer r.stop()
		if err := r.ask(task); err != nil {
			return nil, err
		}
		runners = append(runners, r)
	}
	const turns = 10
	turn := time.Duration(l.budget() / turns * float64(time.Second))
	for busy := true; busy; {
		busy = false
		for _, r := range runners {
			if r.capped || l.enough(r.Runs, r.Spent) {
				continue
			}
			busy = true
			if err := r.run(turn, limit); err != nil {
				return nil, err
			}
		}
	}
	return runners, nil
}

func startRunner(ctx context.Context, program string) (*runner, error) {
	process := exec.CommandContext(ctx, program)
	process.Env, process.Stderr = append(os.Environ(), "GOMAXPROCS=1"), os.Stderr
	input, inputErr := process.StdinPipe()
	replies, repliesErr := process.StdoutPipe()
	if err := errors.Join(inputErr, repliesErr); err != nil {
		return nil, err
	}
	return &runner{process: process, input: input, requests: gob.NewEncoder(input), replies: gob.NewDecoder(replies)}, process.Start()
}

func (r *runner) ask(request any) error {
	err := r.requests.Encode(request)
	if err == nil {
		r.Reading = probe.Reading{}
		err = r.replies.Decode(&r.Reading)
	}
	if err != nil {
		return fmt.Errorf("the probe failed: %w", err)
	}
	return nil
}

func (r *runner) run(turn, limit time.Duration) error {
	alarm := time.AfterFunc(limit, func() { _ = r.process.Process.Kill() })
	err := r.ask(turn)
	if !alarm.Stop() {
		r.Reading, r.capped = probe.Reading{Fastest: limit.Seconds(), Value: math.NaN()}, true
		return nil
	}
	return err
}

func (r *runner) stop() {
	_ = r.input.Close()
	_ = r.process.Wait() // A failure has shown in its replies.
}

// atLeast marks a cell that is only a lower bound.
func atLeast(bound bool, cell string) string {
	if bound {
		return "over " + cell
	}
	return cell
}
