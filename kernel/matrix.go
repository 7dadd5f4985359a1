package kernel

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/base/costcheck"
	"github.com/onmatch/onmatch/internal/base/memory"
	"github.com/onmatch/onmatch/internal/base/parallel"
	"github.com/onmatch/onmatch/internal/base/roads"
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
// It fails with [ErrLimit] past [MaxEntries], or past the memory that the process can get.
func NewMatrix(rows, cols int) (*Matrix, error) {
	return newMatrixContext(context.Background(), rows, cols)
}

func newMatrixContext(ctx context.Context, rows, cols int) (*Matrix, error) {
	if rows < 0 || cols < 0 {
		return nil, fmt.Errorf("%w: a matrix cannot be %d × %d", ErrInvalid, rows, cols)
	}
	if cols > 0 && rows > MaxEntries/cols {
		return nil, fmt.Errorf("%w: a %d × %d matrix needs %.1f GiB, and the limit is %d GiB",
			ErrLimit, rows, cols, float64(rows)*float64(cols)/(1<<27), MaxEntries>>27)
	}
	stride := cols
	if rows > 0 && cols > 8*cacheLine { // Padding shorter rows would waste too much.
		stride = buffers.RoundUp(cols, cacheLine)
	}
	bytes := memory.Floats(rows, stride)
	if !memory.Fits(bytes) {
		return nil, noRoom(bytes, "a %d × %d matrix", rows, cols)
	}
	data, err := parallel.Allocate(ctx, bytes, func() []float64 { return memory.Heap(rows * stride) })
	if err != nil {
		return nil, err
	}
	return &Matrix{rows, cols, stride, data}, nil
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
//
// A row of the wrong length is [ErrInvalid]. A panic in the costs' own methods
// reaches the caller's goroutine.
func Materialize(ctx context.Context, costs Costs, threads int) (*Matrix, error) {
	rows, cols, err := costcheck.Dims(costs)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	m, err := newMatrixContext(ctx, rows, cols)
	if err != nil || cols == 0 {
		return m, err
	}
	const entriesPerTask, leastTiledRows = 1 << 16, 64
	rowsPerTask := max(entriesPerTask/cols, 1)
	if distances, ok := costs.(*PointCosts); ok && distances.cols.axes != nil {
		err = parallel.Ranges(ctx, rows, max(rowsPerTask, leastTiledRows), threads, func(first, end int) {
			distances.fillTiled(ctx, m, first, end)
		})
	} else {
		err = m.copyRows(ctx, costs, rowsPerTask, threads)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Matrix) copyRows(ctx context.Context, costs Costs, rowsPerTask, threads int) error {
	var badRow atomic.Pointer[error]
	err := parallel.Ranges(ctx, m.rows, rowsPerTask, threads, func(first, end int) {
		for i := first; i < end && badRow.Load() == nil && roads.AwaitRow(ctx, costs, i) == nil; i++ {
			if err := costcheck.CopyRow(m.Row(i, nil), costs, i); err != nil {
				badRow.CompareAndSwap(nil, new(err))
			}
		}
	})
	if bad := badRow.Load(); bad != nil {
		return *bad
	}
	return err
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
