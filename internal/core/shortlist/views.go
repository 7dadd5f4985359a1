package shortlist

import (
	"context"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/kernel"
)

// A Table is a matrix whose memory the next problem reuses.
type Table struct {
	rows, cols    int
	data, scratch []float64
}

// Dims returns the numbers of rows and columns.
func (t *Table) Dims() (rows, cols int) { return t.rows, t.cols }

// At returns one cost.
func (t *Table) At(i, j int) float64 { return t.data[i*t.cols+j] }

// Row returns row i itself.
func (t *Table) Row(i int, _ []float64) []float64 { return t.data[i*t.cols:][:t.cols] }

// Resize leaves the costs unspecified.
func (t *Table) Resize(rows, cols int) error {
	if rows*cols > cap(t.data) {
		t.data = nil // The old one can go before the new one is made.
		room, err := kernel.NewMatrix(1, rows*cols)
		if err != nil {
			return err
		}
		t.data = room.Row(0, nil)
	}
	t.rows, t.cols, t.data = rows, cols, t.data[:rows*cols]
	return nil
}

func (t *Table) fill(ctx context.Context, costs kernel.Costs, transpose bool) error {
	rows, cols := costs.Dims()
	if err := t.Resize(rows, cols); err != nil {
		return err
	}
	if transpose {
		t.rows, t.cols = cols, rows
		return t.fillTransposed(ctx, costs)
	}
	for i := range rows {
		if err := roads.AwaitRow(ctx, costs, i); err != nil {
			return err
		}
		copy(t.Row(i, nil), costs.Row(i, t.Row(i, nil)))
	}
	return nil
}

// fillTransposed reads a band of rows at a time, so that it writes whole cache lines.
func (t *Table) fillTransposed(ctx context.Context, costs kernel.Costs) error {
	var band [8][]float64
	t.scratch = buffers.Resize(t.scratch, len(band)*t.rows)
	for first := 0; first < t.cols; first += len(band) {
		height := min(len(band), t.cols-first)
		for k := range height {
			if err := roads.AwaitRow(ctx, costs, first+k); err != nil {
				return err
			}
			band[k] = t.scratch[k*t.rows:][:t.rows]
			copy(band[k], costs.Row(first+k, band[k]))
		}
		for j := range t.rows {
			out := t.data[j*t.cols+first:][:height]
			for k := range out {
				out[k] = band[k][j]
			}
		}
	}
	return nil
}

// Transposed swaps rows and columns without storing anything.
type Transposed struct{ Costs kernel.Costs }

// Dims returns the numbers of rows and columns.
func (t Transposed) Dims() (rows, cols int) {
	cols, rows = t.Costs.Dims()
	return rows, cols
}

// At returns one cost.
func (t Transposed) At(i, j int) float64 { return t.Costs.At(j, i) }

// Row gathers a row into scratch.
func (t Transposed) Row(i int, scratch []float64) []float64 {
	for j := range scratch {
		scratch[j] = t.Costs.At(j, i)
	}
	return scratch
}

func transposeSparse(costs *kernel.Sparse) *kernel.Sparse {
	rows, cols := costs.Dims()
	var entries []kernel.Entry
	for i := range rows {
		for _, e := range costs.Allowed(i) {
			entries = append(entries, kernel.Entry{Row: e.Column, Column: i, Cost: e.Cost})
		}
	}
	transposed, _ := kernel.NewSparse(cols, rows, entries) // Valid, since costs is.
	return transposed
}
