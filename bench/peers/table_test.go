package main

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWriteTablesTouchesOnlyItsOwnMarks(t *testing.T) {
	const other = "<!-- table ab -->\nkept\n<!-- end -->\n"
	path := filepath.Join(t.TempDir(), "BENCHMARKS.md")
	require.NoError(t, os.WriteFile(path, []byte(other+"prose\n<!-- table a -->\nold\n<!-- end -->\nmore\n"), 0o644))
	var l lab
	l.table("a", "x", "y").add("1", "2")
	l.table("unmarked", "z")

	for range 2 {
		require.NoError(t, writeTables(path, l.tables))
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, other+
			"prose\n<!-- table a -->\n\n| x | y |\n|---|--:|\n| 1 | 2 |\n\n<!-- end -->\nmore\n"+
			"\n<!-- table unmarked -->\n\n| z |\n|---|\n\n<!-- end -->\n", string(got))
	}
}

func TestAMarkLeftOpenDoesNotSwallowProse(t *testing.T) {
	open := &table{name: "a", header: []string{"x"}}
	_, err := open.placeIn("<!-- table a -->\nprose\n<!-- table b -->\n<!-- end -->\n")
	assert.ErrorContains(t, err, "table a")
}

func TestCells(t *testing.T) {
	for want, got := range map[string]string{
		"1,002,003":  count(1002003),
		"12.3 ms":    duration(0.012345),
		"450 ns":     duration(4.5e-7),
		"5,827 s":    duration(5827.2),
		"–":          duration(math.NaN()),
		"60.2×":      speedup(60.16),
		"**0.500×**": speedup(0.5),
	} {
		assert.Equal(t, want, got)
	}
}

func TestOptimaMustAgree(t *testing.T) {
	assert.NoError(t, agree("peer", 1e-20*(1+1e-13), 1e-20))
	assert.Error(t, agree("peer", 1.00001e-20, 1e-20))
	assert.Error(t, agree("peer", math.NaN(), 1))
}
