package kernel

import (
	"context"
	"fmt"

	"github.com/onmatch/onmatch/internal/base/parallel"
)

// Costs gives the cost of pairing each row with each column. +Inf forbids a
// pair, or -Inf when maximising. At and Row must agree, and must give the same
// values throughout a solve.
type Costs interface {
	// Dims returns the numbers of rows and columns.
	Dims() (rows, cols int)
	// At returns one cost.
	At(i, j int) float64
	// Row returns the costs of row i, either in scratch, which has an element
	// for each column, or as a view of the source's own memory.
	Row(i int, scratch []float64) []float64
}

// MaxEntries is the size of the largest matrix that this package allocates: 8 GiB.
const MaxEntries = 1 << 30

// A Matrix is a dense table of costs, stored row after row.
type Matrix struct {
	rows, cols, stride int
	data               []float64
}

// NewMatrix returns a matrix of zeros whose rows are aligned for vector loads.
// It fails with [ErrLimit] past [MaxEntries].
func NewMatrix(rows, cols int) (*Matrix, error) { return newMatrix(rows, cols, alignedFloats) }

func newMatrix(rows, cols int, allocate func(n int) []float64) (*Matrix, error) {
	if rows < 0 || cols < 0 {
		return nil, fmt.Errorf("%w: a matrix cannot be %d × %d", ErrInvalid, rows, cols)
	}
	if cols > 0 && rows > MaxEntries/cols {
		return nil, fmt.Errorf("%w: a %d × %d matrix needs %.1f GiB, and the limit is %d GiB",
			ErrLimit, rows, cols, float64(rows)*float64(cols)/(1<<27), MaxEntries>>27)
	}
	stride := cols
	if cols > 8*cacheLine { // Padding shorter rows would waste too much.
		stride = roundUp(cols, cacheLine)
	}
	return &Matrix{rows, cols, stride, allocate(rows * stride)}, nil
}

// WrapMatrix returns a matrix that uses data, row after row, without copying it.
func WrapMatrix(rows, cols int, data []float64) (*Matrix, error) {
	if rows < 0 || cols < 0 || (cols > 0 && rows > len(data)/cols) || rows*cols != len(data) {
		return nil, fmt.Errorf("%w: %d values do not make a %d × %d matrix", ErrInvalid, len(data), rows, cols)
	}
	return &Matrix{rows, cols, cols, data}, nil
}

// MatrixFromRows copies rows of equal length into a matrix.
func MatrixFromRows(rows [][]float64) (*Matrix, error) {
	if len(rows) == 0 {
		return &Matrix{}, nil
	}
	m, err := NewMatrix(len(rows), len(rows[0]))
	if err != nil {
		return nil, err
	}
	for i, row := range rows {
		if len(row) != m.cols {
			return nil, fmt.Errorf("%w: row %d has %d costs, but row 0 has %d", ErrInvalid, i, len(row), m.cols)
		}
		copy(m.Row(i, nil), row)
	}
	return m, nil
}

// Materialize computes all the costs into a new matrix, on up to threads
// goroutines, or on all cores if threads is 0. Small matrices use one.
func Materialize(ctx context.Context, costs Costs, threads int) (*Matrix, error) {
	if costs == nil {
		return nil, fmt.Errorf("%w: the costs are nil", ErrInvalid)
	}
	const entriesPerTask, leastRows = 1 << 16, 64
	rows, cols := costs.Dims()
	allocate, rowsPerTask := alignedFloats, max(entriesPerTask/max(cols, 1), 1)
	fill := func(m *Matrix, first, end int) {
		for i := first; i < end; i++ {
			copy(m.Row(i, nil), costs.Row(i, m.Row(i, nil)))
		}
	}
	if distances, ok := costs.(*PointCosts); ok && distances.cols.axes != nil {
		allocate, rowsPerTask, fill = unsetFloats, max(rowsPerTask, leastRows), distances.fillTiled
	}
	m, err := newMatrix(rows, cols, allocate)
	if err != nil {
		return nil, err
	}
	if err := parallel.Ranges(ctx, rows, rowsPerTask, threads, func(first, end int) { fill(m, first, end) }); err != nil {
		return nil, err
	}
	return m, nil
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// At returns one cost.
func (m *Matrix) At(i, j int) float64 { return m.Row(i, nil)[j] }

// Row returns row i itself: writing to it changes the matrix. It needs no scratch.
func (m *Matrix) Row(i int, _ []float64) []float64 {
	first := i * m.stride
	return m.data[first : first+m.cols : first+m.cols]
}
