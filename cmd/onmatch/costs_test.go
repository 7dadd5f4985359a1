package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/kernel"
)

func TestIndicesThatArePassedOver(t *testing.T) {
	for name, c := range map[string]struct {
		args       []string
		kind, says string
	}{
		"on the shorter side": {[]string{"assign --edges", "3,1,5\n5,9,7\n"}, "infeasible", "row 1 has no allowed pair, nor have 2 more; if the numbers are ids"},
		"turning the sides":   {[]string{"assign --edges", "0,100,1\n1,100,2\n2,200,3\n"}, "infeasible", "--labels both"},
		"millions":            {[]string{"assign --max-cost 9 --edges", "0,20000000,5\n"}, "limit", "--labels both"},
		"with equal masses":   {[]string{"transport --edges", "0,0,1\n0,9000000,1\n"}, "infeasible", "--labels both"},
		"with too few masses": {[]string{"transport --edges", "101,0,1\n205,0,1\n", "--supply", "1\n1\n"}, "invalid", "--labels both"},
		"a small shape":       {[]string{"assign --shape 2x1 --edges", "0,0,1\n1,1,1\n"}, "invalid", "need 2 columns"},
		"a huge shape":        {[]string{"assign --shape 1x2000000000 --edges", "0,0,1\n"}, "limit", "no allowed pair"},
		"no shape":            {[]string{"assign --shape 3 --edges", "0,0,1\n"}, "invalid", "30x40"},
		"a shape for costs":   {[]string{"assign --shape 1x1 --costs", "1\n"}, "invalid", "only with --edges"},
	} {
		got := parse(t, call(t, "", append(c.args, "--json")...).stdout).Error
		assert.Equal(t, c.kind, got.Kind, name)
		assert.Contains(t, got.Message, c.says, name)
	}

	got := ask(t, "assign --edges", "1,70000,5\n1,90000,6\n2,70000,1\n")
	assert.Equal(t, [][]float64{{1, 90000}, {2, 70000}}, got.Pairs)
	require.Len(t, got.ColumnDuals, 90001)
	assert.Nil(t, got.ColumnDuals[0], "the file counts from 1")
	assert.Equal(t, 0.0, *got.ColumnDuals[80000])
	assert.Equal(t, 7.0, *got.RowDuals[1]+*got.RowDuals[2]+*got.ColumnDuals[70000]+*got.ColumnDuals[90000])

	got = ask(t, "assign --shape 3x4 --max-cost 9 --edges", "a,p,5\nb,q,7\n")
	assert.Equal(t, []int{2, 3, 4}, []int{len(got.Pairs), len(got.RowDuals), len(got.ColumnDuals)})
	assert.Equal(t, 12.0, ask(t, "assign --labels both --edges", "10000001,20000001,5\n10000002,20000002,7\n").Cost)
}

func TestMissingCostsForbidInEveryCommand(t *testing.T) {
	const costs = "1,\n5,2\n"
	assert.Equal(t, 3.0, ask(t, "assign --maximize --missing forbid --costs", costs).Cost)
	assert.Equal(t, 1.5, ask(t, "transport --maximize --missing forbid --costs", costs).Cost)
	assert.Equal(t, 3.0, ask(t, "run --algorithm greedy --missing forbid --costs", costs, "--requests", "type\n0\n1\n").Cost)
	assert.Equal(t, 3.0, ask(t, "assign --maximize --costs", `{"code":"Ok","durations":[[1,null],[5,2]]}`+"\n").Cost)
}

// The certificate must hold for the whole problem, also where idle indices were left out of the solve.
func TestPartialAssignmentsCarryTheirProof(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		rows, columns, stride := 1+r.IntN(6), 1+r.IntN(6), 1
		if trial < 2 {
			stride = 70_000
			rows, columns = 3, 2
		}
		var text strings.Builder
		var entries []kernel.Entry
		for k := range rows * columns {
			if e := (kernel.Entry{Row: k / columns, Column: k % columns * stride, Cost: float64(r.IntN(20) - 5)}); k == 0 || r.IntN(3) == 0 {
				entries = append(entries, e)
				fmt.Fprintf(&text, "%d,%d,%v\n", e.Row, e.Column, e.Cost)
			}
		}
		columns *= stride
		o := call(t, "", fmt.Sprintf("assign --partial --json --shape %dx%d --edges", rows, columns), text.String())
		require.Zero(t, o.status, o.stderr)
		var got struct {
			Cost        float64
			Pairs       [][2]int
			RowDuals    []float64 `json:"row_duals"`
			ColumnDuals []float64 `json:"column_duals"`
			Cover       struct{ Rows, Columns []int }
		}
		require.NoError(t, json.Unmarshal([]byte(o.stdout), &got))
		result := &hungarian.Result{Cost: got.Cost, RowDuals: got.RowDuals, ColumnDuals: got.ColumnDuals,
			ColumnOf: slices.Repeat([]int{-1}, rows), Covered: make([]bool, rows)}
		for _, pair := range got.Pairs {
			result.ColumnOf[pair[0]], result.Covered[pair[0]] = pair[1], slices.Contains(got.Cover.Rows, pair[0])
			assert.NotEqual(t, result.Covered[pair[0]], slices.Contains(got.Cover.Columns, pair[1]))
		}
		assert.Len(t, got.Pairs, len(got.Cover.Rows)+len(got.Cover.Columns))
		costs, err := kernel.NewSparse(rows, columns, entries)
		require.NoError(t, err)
		require.NoError(t, hungarian.Check(costs, result, hungarian.Partial()), text.String())
	}
	assert.Contains(t, call(t, "", "assign --costs", "1,inf\n2,inf\n").stderr, "--partial")
}
