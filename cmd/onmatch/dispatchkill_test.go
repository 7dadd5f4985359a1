//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// A dispatchProcess is a real process, with pipes for its events and answers.
type dispatchProcess struct {
	*exec.Cmd
	events  io.WriteCloser
	answers *bufio.Scanner
}

// startDispatch runs some shell commands first, if there are any.
func startDispatch(t *testing.T, state, before string) *dispatchProcess {
	self, err := os.Executable()
	require.NoError(t, err)
	p := &dispatchProcess{Cmd: exec.CommandContext(t.Context(), "sh", "-c", before+`exec "$0" dispatch --algorithm priced --state "$1"`, self, state)}
	p.Env = append(os.Environ(), asCommand+"=1")
	p.events, err = p.StdinPipe()
	require.NoError(t, err)
	answers, err := p.StdoutPipe()
	require.NoError(t, err)
	p.answers = bufio.NewScanner(answers)
	require.NoError(t, p.Start())
	return p
}

func (p *dispatchProcess) ask(t *testing.T, event string) string {
	fmt.Fprintln(p.events, event)
	require.True(t, p.answers.Scan(), "no answer to %s", event)
	return p.answers.Text()
}

func (p *dispatchProcess) count(t *testing.T) int {
	var status struct{ Events int }
	require.NoError(t, json.Unmarshal([]byte(p.ask(t, `{"event":"status"}`)), &status))
	return status.Events
}

func TestKilledAtRandomMomentsDispatchGoesOnAlike(t *testing.T) {
	const burst = 12
	kills := 200
	if testing.Short() {
		kills = 10
	}
	rng, state, events := rand.New(rand.NewPCG(3, 4)), newState(t), shift((kills+1)*burst, inTown)
	want := dispatch(t, events, "--algorithm priced --state", newState(t))
	confirmed, lastSave := 0, time.Millisecond
	for range kills {
		p := startDispatch(t, state, "")
		next := p.count(t)
		require.GreaterOrEqual(t, next, confirmed, "a save that was answered is lost")
		// The kill comes some time after a last event, which half of the time is a save.
		for last := next + burst - 1; next < last && (!strings.Contains(events[next], "save") || rng.IntN(2) == 0); next++ {
			asked := time.Now()
			require.Equal(t, want[next], p.ask(t, events[next]))
			if strings.Contains(events[next], "save") {
				confirmed, lastSave = next+1, time.Since(asked)
			}
		}
		fmt.Fprintln(p.events, strings.Join(events[next:min(next+1, len(events))], "\n"))
		time.Sleep(time.Duration(rng.Float64() * float64(lastSave)))
		require.NoError(t, p.Process.Kill())
		require.Error(t, p.Wait())
	}
	p := startDispatch(t, state, "")
	next := p.count(t)
	require.NoError(t, p.events.Close())
	require.NoError(t, p.Wait())
	require.Positive(t, next)
	require.Equal(t, want[next:], dispatch(t, events[next:], "--state", state))
	left, err := os.ReadDir(filepath.Dir(state))
	require.NoError(t, err)
	require.Len(t, left, 1, "drafts are left behind")
}

func TestASignalSavesTheState(t *testing.T) {
	state := newState(t)
	for round, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGINT} {
		p := startDispatch(t, state, "")
		p.ask(t, fmt.Sprintf(`{"event":"join","id":"%d","x":1}`, round))
		require.NoError(t, p.Process.Signal(signal))
		require.Error(t, p.Wait())
		require.Equal(t, exitInterrupted, p.ProcessState.ExitCode())
	}
	require.Equal(t, []string{`{"events":2,"free":2}`}, dispatch(t, []string{`{"event":"status"}`}, "--state", state))
}

// A limit on the size of files fails a write part of the way, as a full disk does.
func TestASaveThatFindsNoRoomKeepsTheOldState(t *testing.T) {
	state := newState(t)
	dispatch(t, []string{`{"event":"join","id":"a","x":1}`}, "--algorithm priced --state", state)
	old, p := read(t, state), startDispatch(t, state, "ulimit -f 2; ")
	p.ask(t, `{"event":"join","id":"`+strings.Repeat("b", 5000)+`","x":5}`)
	require.Contains(t, p.ask(t, `{"event":"save"}`), "cannot write")
	require.Contains(t, p.ask(t, `{"event":"request","x":1}`), `"server":"a"`)
	require.NoError(t, p.events.Close())
	require.Error(t, p.Wait())
	require.Equal(t, exitFailure, p.ProcessState.ExitCode())
	require.Equal(t, old, read(t, state))
}
