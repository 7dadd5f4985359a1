//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A conversation is a real process, spoken to through pipes. If it held an
// answer back, the test would wait for it until the test times out.
type conversation struct {
	*exec.Cmd
	t       *testing.T
	in      io.WriteCloser
	out     io.ReadCloser
	answers *bufio.Scanner
	pairs   string // the path of --output
}

func converse(t *testing.T) *conversation {
	t.Helper()
	c := &conversation{t: t, pairs: filepath.Join(t.TempDir(), "pairs.csv")}
	c.Cmd = exec.CommandContext(t.Context(), os.Args[0], "run", "--json", "--optimum", "--algorithm", "greedy",
		"--servers", write(t, lineServers), "--requests", "-", "--output", c.pairs)
	c.Env = append(os.Environ(), asCommand+"=1")
	var err error
	c.in, err = c.StdinPipe()
	require.NoError(t, err)
	c.out, err = c.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, c.Start())
	c.answers = bufio.NewScanner(c.out)
	fmt.Fprintln(c.in, "id,x")
	return c
}

func (c *conversation) say(line string) answer {
	fmt.Fprintln(c.in, line)
	return c.hear()
}

func (c *conversation) hear() answer {
	require.True(c.t, c.answers.Scan())
	return parse(c.t, c.answers.Text())
}

func (c *conversation) status() int {
	_ = c.Wait() // its error is the status
	return c.ProcessState.ExitCode()
}

func TestAStreamAnswersEachLineBeforeTheNext(t *testing.T) {
	c := converse(t)
	assert.Equal(t, answer{Request: 0, Server: new(1), Cost: 1}, c.say("ann,2"))
	bad := c.say("eve,two")
	assert.Equal(t, []any{1, "invalid"}, []any{bad.Request, bad.Error.Kind})
	assert.Contains(t, bad.Error.Message, "line 3, column 2")
	assert.Equal(t, answer{Request: 2, Server: new(0), Cost: 5}, c.say("bob,5"))
	assert.Equal(t, "exhausted", c.say("late,1").Error.Kind)
	require.NoError(t, c.in.Close())
	assert.Equal(t, answer{Algorithm: "greedy", Cost: 6, Optimum: 4, Ratio: new(1.5), Pairs: [][]float64{{0, 1}, {2, 0}}}, c.hear())
	assert.Zero(t, c.status())
}

func TestCtrlCKeepsTheAnswersSoFar(t *testing.T) {
	c := converse(t)
	c.say("ann,2")
	require.NoError(t, c.Process.Signal(os.Interrupt))
	assert.Equal(t, [][]float64{{0, 1}}, c.hear().Pairs)
	assert.Equal(t, exitInterrupted, c.status())
	assert.Equal(t, "request,server,cost\nann,right,1\n", read(t, c.pairs))
}

func TestAClosedPipeKeepsTheAnswersSoFar(t *testing.T) {
	c := converse(t)
	c.say("ann,2")
	require.NoError(t, c.out.Close())
	fmt.Fprintln(c.in, "bob,5")
	assert.Zero(t, c.status())
	assert.Equal(t, "request,server,cost\nann,right,1\nbob,left,5\n", read(t, c.pairs))
}

func TestAStreamMakesThePairsOfTheFile(t *testing.T) {
	args := []string{"run --json --algorithm priced --servers", drivers, "--history", history, "--requests"}
	lines := strings.Split(strings.TrimSpace(call(t, read(t, rides), append(args, "-")...).stdout), "\n")
	require.Len(t, lines, 101)
	assert.Equal(t, ask(t, append(args, rides)...), parse(t, lines[100]))
}
