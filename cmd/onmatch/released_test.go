package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// released holds inputs, shard files and what the released command printed for them. See its record.sh.
const released = "testdata/released"

func TestReleasedFlagsRemain(t *testing.T) {
	root := newApp(nil, new(strings.Builder), new(strings.Builder)).rootCommand()
	for line := range strings.Lines(read(t, released+"/flags.txt")) {
		words := strings.Fields(line)
		command, _, err := root.Find(words[:1])
		require.NoError(t, err)
		for _, flag := range words[1:] {
			assert.NotNil(t, command.Flag(flag), "%s --%s", words[0], flag)
		}
	}
}

func TestReleasedCommandLinesKeepTheirAnswers(t *testing.T) {
	t.Chdir(released)
	for entry := range strings.SplitSeq(strings.TrimSpace(read(t, "transcript.txt")), "\n\n") {
		lines := strings.Split(entry, "\n")
		mark, command, _ := strings.Cut(lines[0], " ")
		t.Run(command, func(t *testing.T) {
			o := call(t, read(t, "requests.csv"), command)
			require.Equal(t, lines[1], strconv.Itoa(o.status), o.stderr)
			then, now := lines[2:], strings.Split(strings.TrimSpace(o.stdout), "\n")
			require.Len(t, now, len(then))
			if !strings.HasSuffix(command, "--json") {
				assert.True(t, strings.HasPrefix(now[0]+",", then[0]+","), "the header %q was %q", now[0], then[0])
				return
			}
			for k := range then {
				var was, is any
				require.NoError(t, json.Unmarshal([]byte(then[k]), &was))
				require.NoError(t, json.Unmarshal([]byte(now[k]), &is))
				promiseFor(mark, command).check(t, "", was, is)
			}
		})
	}
}

// A promise names the fields that must keep their values. All others must keep their types.
type promise []string

func promiseFor(mark, command string) promise {
	p := promise{"algorithm", "trials", "optimum", "kind", "request"}
	if mark == "=" {
		p = append(p, "cost", "ratio", "ratio_low", "ratio_high", "connection_cost", "delay_cost", "matched", "server")
	}
	if strings.HasPrefix(command, "merge") {
		p = append(p, "seconds")
	}
	return p
}

func (p promise) check(t *testing.T, path string, was, is any) {
	t.Helper()
	require.IsType(t, was, is, path)
	switch was := was.(type) {
	case map[string]any:
		for field := range was {
			require.Contains(t, is, field, path)
			p.check(t, path+"."+field, was[field], is.(map[string]any)[field])
		}
	case []any:
		// Equally good answers may list other pairs, but each has the same form.
		now := is.([]any)
		if strings.HasSuffix(path, "]") || strings.HasSuffix(path, "results") || strings.HasSuffix(path, "duals") {
			require.Len(t, now, len(was), path)
		} else if len(was) > 0 && slices.Contains(p, "cost") {
			require.NotEmpty(t, now, path)
		}
		for k := range min(len(was), len(now)) {
			p.check(t, fmt.Sprintf("%s[%d]", path, k), was[k], now[k])
		}
	default:
		if !slices.Contains(p, path[strings.LastIndex(path, ".")+1:]) {
			return
		}
		if number, ok := was.(float64); ok {
			if strings.HasSuffix(path, "ratio_low") {
				number = max(number, 0) // The release let an interval of costs reach below zero.
			}
			assert.InDelta(t, number, is, 1e-12*math.Abs(number), path)
		} else {
			assert.Equal(t, was, is, path)
		}
	}
}
