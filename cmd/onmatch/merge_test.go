package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func shard(t *testing.T, command, part string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shard")
	o := call(t, "", command, "--shard", part, "--output", path)
	require.Zero(t, o.status, o.stderr)
	return path
}

func TestMergedShardsEqualOneRun(t *testing.T) {
	for _, command := range []string{
		"compare --n 12 --trials 7",
		"delay --algorithms timers,balls --trials 3 --requests " + pool,
		"stochastic --trials 9 --samples 50 --edges " + ads,
	} {
		merge := []string{"merge"}
		for _, part := range []int{3, 1, 4, 2} {
			merge = append(merge, shard(t, fmt.Sprint(command, " --threads ", part), fmt.Sprint(part, "/4")))
		}
		assert.Equal(t, ask(t, command), ask(t, merge...), command)
	}
}

func TestMergeRefusesShardsThatDoNotBelong(t *testing.T) {
	command := "compare --algorithms greedy,robust --trials 2 --requests " + rides + " --servers "
	first := shard(t, command+drivers, "1/2")
	copied := call(t, "", command, write(t, read(t, drivers)), "--shard 2/2").stdout
	assert.Equal(t, 2, ask(t, "merge", first, copied).Trials, "the input's path is no part of it")

	for refusal, second := range map[string][]string{
		"missing shards: 2/2": nil,
		"repeated":            {first},
		"the seed":            {shard(t, command+drivers+" --seed 2", "2/2")},
		"fingerprint":         {shard(t, command+rides, "2/2")},
		"input and settings":  {shard(t, command+drivers+" --t 5", "2/2")},
		"format 99":           {strings.Replace(copied, `"format":1`, `"format":99`, 1)},
		"not a whole shard":   {copied[:len(copied)/2] + "\n"},
		"no format version":   {call(t, "", command+drivers, "--json").stdout},
	} {
		o := call(t, "", append([]string{"merge", first}, second...)...)
		assert.Equal(t, exitFailure, o.status)
		assert.Contains(t, o.stderr, refusal)
	}
}
