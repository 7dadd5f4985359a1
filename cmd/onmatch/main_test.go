package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// asCommand makes the test binary act as onmatch, for tests that need a real process.
const asCommand = "ONMATCH_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

const (
	drivers = "../../examples/servers.csv"
	rides   = "../../examples/requests.csv"
	history = "../../examples/history.csv"
	pool    = "../../examples/pool.csv"
	ads     = "../../examples/ads.csv"
)

type outcome struct {
	status         int
	stdout, stderr string
}

// call runs the command in this process. Each element of args that holds a
// line end is first written to a file, and stands for its path.
func call(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var flat []string
	for _, arg := range args {
		switch {
		case strings.Contains(arg, "\n"):
			flat = append(flat, write(t, arg))
		case filepath.IsAbs(arg):
			flat = append(flat, arg)
		default:
			flat = append(flat, strings.Fields(arg)...)
		}
	}
	var stdout, stderr bytes.Buffer
	status := execute(t.Context(), flat, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

// answer has the fields of every command's JSON, under the names that other programs rely on.
type answer struct {
	Algorithm   string
	Cost        float64
	Matched     float64
	Optimum     float64
	Ratio       *float64
	Low         *float64 `json:"ratio_low"`
	High        *float64 `json:"ratio_high"`
	Pairs       [][]float64
	Flows       [][]float64
	RowDuals    []*float64 `json:"row_duals"`
	ColumnDuals []*float64 `json:"column_duals"`
	Connection  float64    `json:"connection_cost"`
	Delay       float64    `json:"delay_cost"`
	Dropped     []int
	Unmatched   []int
	Trials      int
	Results     []answer
	Request     int
	Server      *int
	Error       struct{ Kind, Message string }
}

func parse(t *testing.T, text string) (a answer) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &a), text)
	return a
}

// ask runs a command that must succeed, and returns its JSON.
func ask(t *testing.T, args ...string) answer {
	t.Helper()
	o := call(t, "", append(args, "--json")...)
	require.Zero(t, o.status, o.stderr)
	return parse(t, o.stdout)
}
