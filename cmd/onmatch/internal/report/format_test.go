package report

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/onmatch/onmatch/kernel"
)

func workbookOf(t *testing.T, r Report) *excelize.File {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, r.Write(&file, Format{Kind: Workbook}))
	book, err := excelize.OpenReader(&file, excelize.Options{RawCellValue: true})
	require.NoError(t, err)
	return book
}

func rowsOf(t *testing.T, book *excelize.File, sheet string) [][]string {
	t.Helper()
	rows, err := book.GetRows(sheet)
	require.NoError(t, err)
	return rows
}

func TestAWorkbookKeepsTextAsTextAndNumbersAsNumbers(t *testing.T) {
	for _, id := range []string{"007", "=1+1", "1e5", "12345678901234567890", "2024-01-31", "TRUE", " <東京>&\n", "_x0041_"} {
		book := workbookOf(t, Report{Table: tableOf([]any{id, 0.1234567890123}, []any{"", math.NaN()}), Totals: []Total{{"ratio", Rounded{1.23456, 2}}}})
		assert.Equal(t, [][]string{{"id", "cost"}, {id, "0.1234567890123"}}, rowsOf(t, book, "result"))
		assert.Equal(t, [][]string{{"name", "value"}, {"ratio", "1.23456"}}, rowsOf(t, book, "totals"))
		for cell, want := range map[string]excelize.CellType{"A2": excelize.CellTypeInlineString, "B2": excelize.CellTypeUnset} {
			kind, err := book.GetCellType("result", cell)
			require.NoError(t, err)
			assert.Equal(t, want, kind, id)
		}
	}
	long := Report{Table: tableOf([]any{strings.Repeat("a", 40_000), 1})}
	assert.ErrorIs(t, long.Write(new(bytes.Buffer), Format{Kind: Workbook}), kernel.ErrLimit)
}

func TestALongTableGoesOnOverSheets(t *testing.T) {
	defer func(rows int) { rowsPerSheet = rows }(rowsPerSheet)
	rowsPerSheet = 2
	book := workbookOf(t, Report{Table: tableOf([]any{"a", 1}, []any{"b", 2}, []any{"c", 3})})
	assert.Equal(t, []string{"result", "result 2"}, book.GetSheetList())
	assert.Len(t, rowsOf(t, book, "result"), 3)
	assert.Equal(t, [][]string{{"id", "cost"}, {"c", "3"}}, rowsOf(t, book, "result 2"))
}

func TestGeoJSONCutsLinesAtTheAntimeridian(t *testing.T) {
	places := [][2][]float64{{{10, 179}, {14, 183}}, {{1, 2}, nil}}
	table := tableOf([]any{"007", 1.5}, []any{"=a", math.NaN()})
	table.Places = func(i int) (from, to []float64) { return places[i][0], places[i][1] }
	var text strings.Builder
	require.NoError(t, table.writeGeoJSON(&text))
	assert.JSONEq(t, `{"type": "FeatureCollection", "features": [
		{"type": "Feature", "properties": {"id": "007", "cost": 1.5},
		 "geometry": {"type": "MultiLineString", "coordinates": [[[179, 10], [180, 11]], [[-180, 11], [-177, 14]]]}},
		{"type": "Feature", "properties": {"id": "=a", "cost": null}, "geometry": {"type": "Point", "coordinates": [2, 1]}}]}`, text.String())

	text.Reset()
	table.Rows = 0
	require.NoError(t, table.writeGeoJSON(&text))
	assert.True(t, json.Valid([]byte(text.String())))
}
