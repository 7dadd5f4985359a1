package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSpareServersBringAHint(t *testing.T) {
	const servers, requests = "x\n100\n1\n-200\n2\n", "x\n0\n0\n"
	for flags, want := range map[string]bool{
		"run --algorithm fair-bias": true, "run --algorithm guarded:lifted:greedy+robust": true, "compare --algorithms greedy,lifted": true,
		"run --algorithm fair-bias --use-spare": false, "run --algorithm fair-bias --horizon 4": false, "run --algorithm guarded": false,
	} {
		o := call(t, "", flags, "--servers", servers, "--requests", requests, "--history", requests)
		assert.Zero(t, o.status, o.stderr)
		assert.Equal(t, want, strings.Contains(o.stderr, "--use-spare"), flags)
	}
	assert.Equal(t, 3.0, ask(t, "run --algorithm fair-bias --use-spare --servers", servers, "--requests", requests, "--history", requests).Cost)
}

func TestTheAdversaryChasesEachAlgorithm(t *testing.T) {
	results := ask(t, "compare --generate adversary --n 20 --trials 2 --algorithms greedy,robust,permutation,hst-greedy").Results
	assert.Len(t, results, 4)
	for _, result := range results {
		assert.EqualValues(t, 39, result.Cost, result.Algorithm)
	}
	assert.Contains(t, call(t, "", "compare --generate adversary --shuffle").stderr, "--shuffle cannot go with adversary")
}

func TestTheRulesSettingsReachThem(t *testing.T) {
	const line = "compare --generate bad-line --n 20 --trials 1 --algorithms "
	mean := func(flags string) float64 { return ask(t, line+flags).Results[0].Cost }
	assert.LessOrEqual(t, mean("guarded:greedy --guard 1"), mean("robust"))
	assert.Greater(t, mean("guarded:greedy --guard 100"), 5*mean("robust"))
	assert.NotEqual(t, mean("combined:greedy+robust"), mean("combined:greedy+robust --gamma 50"))

	const pair = "time,x\n0,0\n0,6\n"
	assert.Equal(t, 8.0, ask(t, "delay --algorithm eager --requests", pair).Cost)
	assert.Equal(t, 9.0, ask(t, "delay --algorithm eager --share 0.5 --requests", pair).Cost)
	assert.Equal(t, 9.0, ask(t, "delay --algorithm timers --pace 8 --requests", pair).Cost)
}
