package main

import (
	"io"
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAShellIsOfferedTheValuesOfAFlag(t *testing.T) {
	assert.Contains(t, call(t, "", "completion bash").stdout, "__complete")
	for line, want := range map[string]string{
		"run --algorithm f":   "fair-bias\n",
		"assign --solver s":   "simplex\n",
		"assign --presolve=l": "lattice\n",
		"assign --decimal c":  "comma\n",
	} {
		assert.Contains(t, call(t, "", "__complete", line).stdout, want, line)
		assert.Contains(t, call(t, "", "__completeNoDesc", line).stdout, want, line)
	}
}

func TestAFinishedCommandHoldsNoMemory(t *testing.T) {
	a := newApp(nil, io.Discard, io.Discard)
	root := a.rootCommand()
	root.SetArgs([]string{"version"})
	require.NoError(t, root.ExecuteContext(t.Context()))
	held := weak.Make(a)
	runtime.GC()
	assert.Nil(t, held.Value())
}
