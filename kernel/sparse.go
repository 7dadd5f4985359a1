package kernel

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onmatch/onmatch/internal/base/memory"
)

// An Entry is one allowed pair and its cost.
type Entry struct {
	Row, Column int
	Cost        float64
}

// Sparse lists only the allowed pairs. The others read as +Inf, and the solvers
// treat them as forbidden also when maximising.
type Sparse struct {
	cols     int
	rowStart []int
	entries  []Entry // by row, then column
}

// NewSparse copies entries, which may come in any order but not repeat a pair.
func NewSparse(rows, cols int, entries []Entry) (*Sparse, error) {
	s, err := indexRows(rows, cols, entries, len(entries))
	if err != nil {
		return nil, err
	}
	s.entries = make([]Entry, len(entries))
	next := slices.Clone(s.rowStart)
	for _, e := range entries {
		s.entries[next[e.Row]] = e
		next[e.Row]++
	}
	for i := range rows {
		row := s.Allowed(i)
		slices.SortFunc(row, func(a, b Entry) int { return cmp.Compare(a.Column, b.Column) })
		for k := 1; k < len(row); k++ {
			if row[k].Column == row[k-1].Column {
				return nil, fmt.Errorf("%w: row %d, column %d is listed twice", ErrInvalid, i, row[k].Column)
			}
		}
	}
	return s, nil
}

// WrapSparse uses entries without copying them. They must be in order of row,
// then of column, and not repeat a pair.
func WrapSparse(rows, cols int, entries []Entry) (*Sparse, error) {
	s, err := indexRows(rows, cols, entries, 0)
	if err != nil {
		return nil, err
	}
	for k := 1; k < len(entries); k++ {
		if a, b := entries[k-1], entries[k]; b.Row < a.Row || b.Row == a.Row && b.Column <= a.Column {
			return nil, fmt.Errorf("%w: entry %d, at row %d, column %d, is repeated or out of order", ErrInvalid, k, b.Row, b.Column)
		}
	}
	s.entries = entries
	return s, nil
}

// indexRows checks that entries lie inside the shape, and finds where each row will start.
// There must also be room for copies of that many entries.
func indexRows(rows, cols int, entries []Entry, copies int) (*Sparse, error) {
	if rows < 0 || cols < 0 {
		return nil, fmt.Errorf("%w: costs cannot be %d × %d", ErrInvalid, rows, cols)
	}
	if max(rows, cols) > maxNodes {
		return nil, fmt.Errorf("%w: the costs are %d × %d, and the limit is %d a side", ErrLimit, rows, cols, maxNodes)
	}
	if bytes := memory.Floats(rows, 2) + memory.Floats(copies, 3); !memory.Fits(bytes) {
		return nil, noRoom(bytes, "a list of %d rows and %d entries", rows, len(entries))
	}
	s := &Sparse{cols: cols, rowStart: make([]int, rows+1)}
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Column < 0 || e.Column >= cols {
			return nil, fmt.Errorf("%w: entry %d is at row %d, column %d, outside %d × %d", ErrInvalid, k, e.Row, e.Column, rows, cols)
		}
		s.rowStart[e.Row+1]++
	}
	for i := range rows {
		s.rowStart[i+1] += s.rowStart[i]
	}
	return s, nil
}

// Dims returns the numbers of rows and columns.
func (s *Sparse) Dims() (rows, cols int) { return max(len(s.rowStart)-1, 0), s.cols }

// Allowed returns the entries of row i by column. The caller must not change them.
func (s *Sparse) Allowed(i int) []Entry { return s.entries[s.rowStart[i]:s.rowStart[i+1]] }

// At returns one cost.
func (s *Sparse) At(i, j int) float64 {
	row := s.Allowed(i)
	if k, listed := slices.BinarySearchFunc(row, j, func(e Entry, j int) int { return e.Column - j }); listed {
		return row[k].Cost
	}
	return math.Inf(1)
}

// Row writes row i to scratch.
func (s *Sparse) Row(i int, scratch []float64) []float64 {
	scratch = sized(scratch, s.cols)
	for j := range scratch {
		scratch[j] = math.Inf(1)
	}
	for _, e := range s.Allowed(i) {
		scratch[e.Column] = e.Cost
	}
	return scratch
}

// sized returns n floats, in scratch if they fit.
func sized(scratch []float64, n int) []float64 { return slices.Grow(scratch[:0], n)[:n] }
