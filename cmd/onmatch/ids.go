package main

import (
	"github.com/onmatch/onmatch/cmd/onmatch/internal/report"
	"github.com/onmatch/onmatch/internal/input"
)

// pairIDs returns the first two cells of a table's first rows, which name the
// ends of each pair. It is nil, and so no part of the JSON, if no side has ids.
func pairIDs(t report.Table, pairs int, sides ...*input.Places) [][2]any {
	for _, side := range sides {
		if side.IDs != nil {
			ids := make([][2]any, pairs)
			for k := range ids {
				ids[k] = [2]any(t.Row(k))
			}
			return ids
		}
	}
	return nil
}

// idsInFileOrder lays the ids out as [inFileOrder] does values. It is nil if there are none.
func idsInFileOrder(rows *input.Rows) []*string {
	if rows.IDs == nil {
		return nil
	}
	laid := make([]*string, rows.Total)
	for item := range rows.Len() {
		laid[rows.Index(item)] = new(rows.Name(item))
	}
	return laid
}
