package report

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// A Kind is a way to write a report, named as its files end.
type Kind string

// The kinds of file.
const (
	CSV      Kind = ".csv"
	TSV      Kind = ".tsv"
	JSON     Kind = ".json"
	Workbook Kind = ".xlsx"
	GeoJSON  Kind = ".geojson"
)

// A Format is what a file's name asks for.
type Format struct {
	// Kind is empty if the name does not say.
	Kind Kind
	Gzip bool
}

// FormatOf reads the endings of path, in any case.
func FormatOf(path string) (Format, error) {
	name, zipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	format := Format{Gzip: zipped}
	if kind := Kind(filepath.Ext(name)); slices.Contains([]Kind{CSV, TSV, JSON, Workbook, GeoJSON}, kind) {
		format.Kind = kind
	}
	if format.Kind == Workbook && zipped {
		return Format{}, fmt.Errorf("a workbook is compressed already, so %s needs no .gz", path)
	}
	return format, nil
}

// Write writes the report in a format. With no kind, that is CSV if there is a table, and else JSON.
func (r Report) Write(w io.Writer, format Format) error {
	if format.Gzip {
		zipper := gzip.NewWriter(w)
		return errors.Join(r.Write(zipper, Format{Kind: format.Kind}), zipper.Close())
	}
	table := r.Table
	if table.Header == nil {
		table = r.totalsTable()
	}
	switch {
	case format.Kind == JSON, format.Kind == "" && r.Table.Header == nil:
		return WriteJSON(w, r.Object)
	case format.Kind == Workbook:
		return r.writeWorkbook(w)
	case format.Kind == GeoJSON:
		return table.writeGeoJSON(w)
	case format.Kind == TSV:
		return table.writeDelimited(w, '\t')
	}
	return table.WriteCSV(w)
}

func (r Report) totalsTable() Table {
	return Table{Header: []string{"name", "value"}, Rows: len(r.Totals), Row: func(i int) []any {
		return []any{r.Totals[i].Name, r.Totals[i].Value}
	}}
}
