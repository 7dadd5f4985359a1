package report

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func tableOf(rows ...[]any) Table {
	return Table{Header: []string{"id", "cost"}, Rows: len(rows), Row: func(i int) []any { return rows[i] }}
}

func TestCSVKeepsIDsAsTextAndNumbersExact(t *testing.T) {
	var text strings.Builder
	require.NoError(t, tableOf([]any{"=1+1", -0.1}, []any{"@a", 1e-300}, []any{"-a,b", math.NaN()}, []any{"-7", 1e15 + 1}).WriteCSV(&text))
	assert.Equal(t, "id,cost\n'=1+1,-0.1\n'@a,1e-300\n\"'-a,b\",\n-7,1000000000000001\n", text.String())
}

func TestTextLinesUpAndHidesControlCodes(t *testing.T) {
	var text strings.Builder
	r := Report{Table: tableOf([]any{"東京", 1.0 / 3}, []any{"a\x1b", 12345678901234.0}), Totals: []Total{{"ratio", math.Inf(1)}}}
	require.NoError(t, r.WriteText(&text))
	assert.Equal(t, "id       cost\n東京     0.3333333333\n\"a\\x1b\"  12345678901234\n\nratio  -\n", text.String())
}

func TestUndefinedNumbersAreNull(t *testing.T) {
	var text strings.Builder
	require.NoError(t, WriteJSON(&text, []Number{Number(math.NaN()), Number(math.Inf(-1)), Number(math.Copysign(0, -1)), 1e-7}))
	assert.Equal(t, "[null,null,0,1e-07]\n", text.String())
}

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, _ = io.WriteString(w, text)
		return err
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "pairs.csv")
	require.NoError(t, WriteFile(path, writing("old", nil)))
	require.NoError(t, CheckWritable(path))
	require.ErrorContains(t, WriteFile(path, writing(strings.Repeat("new", 10_000), errors.New("disk full"))), "disk full")
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(content))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1, "no draft is left")

	assert.ErrorContains(t, CheckWritable(dir), "folder")
	assert.ErrorIs(t, CheckWritable(filepath.Join(dir, "missing", "pairs.csv")), os.ErrNotExist)
}

func TestWritingKeepsLinksAndModes(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.WriteFile(target, nil, 0o600))
	if err := os.Symlink(target, link); err != nil {
		t.Skip("this system has no links:", err)
	}
	before, err := os.Stat(target)
	require.NoError(t, err)
	require.NoError(t, WriteFile(link, writing("new", nil)))
	after, err := os.Stat(target)
	require.NoError(t, err)
	assert.Equal(t, []any{int64(3), before.Mode()}, []any{after.Size(), after.Mode()})
}
