package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// dispatch runs the command on some events, and returns the lines of its answers.
func dispatch(t *testing.T, events []string, args ...string) []string {
	t.Helper()
	o := call(t, strings.Join(events, "\n"), append([]string{"dispatch"}, args...)...)
	require.Zero(t, o.status, o.stderr)
	return strings.Split(strings.TrimSuffix(o.stdout, "\n"), "\n")
}

func TestDispatchAnswersEachEventWithOneLine(t *testing.T) {
	var events, want []string
	for _, pair := range [][2]string{
		{"\ufeff" + `{"event":"status"}` + "\r\n \n", `{"events":0,"free":0}`},
		{`{"event":"join","id":"bad","lat":91,"lon":0}`, "latitude 91"}, // It does not decide the metric.
		{`{"event":"move","id":"ghost","lat":1,"lon":0}`, "no free server has the id"},
		{`{"event":"join","id":"007","x":0,"y":0,"colour":"red"}`, `{"events":3,"id":"007"}`},
		{`{"event":"join","id":12345678901234567890,"x":9,"y":0}`, `{"events":4,"id":"12345678901234567890"}`},
		{`{"event":"request","id":"<é>","x":0,"y":0}`, `{"events":5,"id":"<é>","server":"007","cost":0}`},
		{`{"event":"leave","id":"007"}`, `"kind":"invalid"`},
		{`{"event":"request","x":0,"y":0}`, `"kind":"infeasible"`},
		{`{"event":"request","lat":9,"lon":0}`, "given as degrees"},
		{`{"event":"request","x":9}`, "has 1 coordinates"},
		{`{"event":"request","x":9,"z":0}`, `no \"y\"`},
		{`{"event":"request","x":"9","y":0}`, "finite number"},
		{`{"event":"request","x":1e999,"y":0}`, "finite number"},
		{`{"event":"request","x":9,"y":0,"lat":1}`, "two ways"},
		{`{"event":"request","node":1}`, "--network"},
		{`{"event":"request"}`, "needs a place"},
		{`{"event":"join","x":9,"y":0}`, "needs the id"},
		{`{"event":"join","id":"\ud800","x":9,"y":0}`, "not valid Unicode"},
		{`{"event":"fly"}`, "must be one of"},
		{`{"event":"save"}`, "needs --state"},
		{`{"event":`, "not JSON"},
		{`null`, "not a JSON object"},
		{strings.Repeat(" ", maxEventBytes) + "{}", `"kind":"limit"`},
		{`{"event":"request","x1":6,"x2":4}`, `{"events":23,"server":"12345678901234567890","cost":5}`},
		{`{"event":"request","x":6,"y":4}`, `"kind":"exhausted"`},
		{`{"event":"status"}`, `{"events":24,"free":0}`},
	} {
		events, want = append(events, pair[0]), append(want, pair[1])
	}
	answers := dispatch(t, events, "--algorithm priced --reach 5")
	require.Len(t, answers, len(want))
	for k := range want {
		assert.Contains(t, answers[k], want[k])
	}
}

// shift returns events of every kind, among them some that cannot be used.
func shift(n int, place func(*rand.Rand) string) []string {
	rng, events := rand.New(rand.NewPCG(1, 2)), make([]string, n)
	for k := range events {
		kind := []string{"join", "join", "join", "join", "move", "move", "request", "request", "leave", "save"}[rng.IntN(10)]
		events[k] = fmt.Sprintf(`{"event":%q,"id":"cab-%d",%s}`, kind, rng.IntN(60), place(rng))
	}
	return events
}

func inTown(rng *rand.Rand) string {
	return fmt.Sprintf(`"lat":%.4f,"lon":%.4f`, 48.2+rng.NormFloat64()/50, 16.37+rng.NormFloat64()/50)
}

func newState(t *testing.T) string { return filepath.Join(t.TempDir(), "state.json") }

func TestARestartChangesNoAnswer(t *testing.T) {
	for flags, place := range map[string]func(*rand.Rand) string{
		"--history " + history:               inTown,
		"--metric manhattan --power 2":       inTown,
		"--network ../../examples/roads.csv": func(rng *rand.Rand) string { return fmt.Sprintf(`"node":"%c%d"`, 'A'+rng.IntN(4), 1+rng.IntN(4)) },
	} {
		events := slices.DeleteFunc(shift(400, place), func(e string) bool { return strings.Contains(e, "save") })
		state, answers := newState(t), []string(nil)
		dispatch(t, nil, "--algorithm priced", flags, "--state", state)
		for part := range slices.Chunk(events, 90) {
			answers = append(answers, dispatch(t, part, "--algorithm priced", flags, "--state", state)...)
		}
		require.Equal(t, dispatch(t, events, "--algorithm priced", flags), answers, flags)
	}
}

// The files in testdata were written by earlier releases, and never change.
func TestADispatchStateOfFormat1Opens(t *testing.T) {
	old := read(t, "testdata/dispatch1.json")
	state := write(t, old)
	assert.Equal(t, []string{`{"events":8,"free":2}`}, dispatch(t, []string{`{"event":"status"}`}, "--state", state))
	assert.Equal(t, old, read(t, state), "nothing is lost")

	var answer reply
	require.NoError(t, json.Unmarshal([]byte(dispatch(t, []string{`{"event":"request","lat":48.3,"lon":16.4}`}, "--state", state)[0]), &answer))
	assert.Equal(t, reply{Events: 9, Server: "007", Cost: new(0.0)}, answer)
}

func TestAStateThatDoesNotFitIsRefusedAndKept(t *testing.T) {
	good := read(t, "testdata/dispatch1.json")
	for _, c := range []struct{ state, flags, says string }{
		{good, "--algorithm greedy", "--algorithm priced"},
		{good, "--reach 6", "--reach 5"},
		{good, "--metric euclidean", "--metric great-circle"},
		{good, "--power 2", "--power 1"},
		{good, "--network ../../examples/roads.csv", "no --network"},
		{"", "", "damaged"},
		{good[:len(good)-1], "", "damaged"},
		{strings.Replace(good, `"events":8`, `"events":9`, 1), "", "checksum"},
		{strings.Replace(good, `"version":1`, `"version":2`, 1), "", "version 2"},
	} {
		state := write(t, c.state)
		o := call(t, `{"event":"save"}`, "dispatch --state", state, c.flags)
		assert.Equal(t, exitFailure, o.status, c.says)
		assert.Contains(t, o.stderr, c.says)
		assert.Empty(t, o.stdout)
		assert.Equal(t, c.state, read(t, state))
	}

	state := newState(t)
	dispatch(t, nil, "--algorithm greedy --network", "from,to,length\na,b,1\n", "--state", state)
	assert.Contains(t, call(t, "", "dispatch --network", "from,to,length\nb,a,1\n", "--state", state).stderr, "the same --network")
	assert.Contains(t, call(t, "", "dispatch --state", state).stderr, "the same --network")
	assert.Equal(t, exitFailure, call(t, "", "dispatch --algorithm greedy --state", os.DevNull).status)
}
