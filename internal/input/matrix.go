package input

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// A Matrix is a table of costs, with the labels that its file had.
type Matrix struct {
	Matrix        *kernel.Matrix
	Rows, Columns Rows

	rowOf map[string]int // by number and by label; made on first use
}

// row finds the row that a request's type names: a number from 0, or else a label.
func (m *Matrix) row(name string) (int, error) {
	if m.rowOf == nil {
		m.rowOf = map[string]int{}
		for i, id := range slices.Backward(m.Rows.IDs) {
			if id = canonical(id); !isDigits(id) || len(id) > len(strconv.Itoa(m.Rows.Total)) {
				m.rowOf[id] = i
			}
		}
		for i := range m.Rows.Len() {
			m.rowOf[strconv.Itoa(m.Rows.Index(i))] = i
		}
	}
	if i, found := m.rowOf[canonical(name)]; found {
		return i, nil
	}
	return 0, fmt.Errorf("is not a row of the costs, which count from 0 to %d", m.Rows.Total-1)
}

// ReadMatrix reads a table of numbers, with or without labels, or a .npy array.
func ReadMatrix(f File) (*Matrix, error) {
	s, err := open(f)
	if err != nil {
		return nil, err
	}
	defer s.close()
	m := &Matrix{}
	var values []float64
	if s.isNPY() {
		values, err = m.readArray(s)
	} else {
		values, err = m.readTable(newTable(s))
	}
	if err != nil {
		return nil, err
	}
	m.Matrix, err = kernel.WrapMatrix(m.Rows.Len(), m.Columns.Len(), values)
	return m, err
}

func (m *Matrix) readArray(s *source) ([]float64, error) {
	a, err := s.readNPY(func(shape array) error {
		if shape.vector && shape.rows > 0 {
			return s.invalidf("costs need two dimensions, but the array has the shape (%d,)", shape.rows)
		}
		return nil
	})
	if err != nil || a.vector {
		return nil, err
	}
	if k := slices.IndexFunc(a.values, math.IsNaN); k >= 0 {
		return nil, s.invalidf("the cost at [%d, %d] is NaN", k/a.columns, k%a.columns)
	}
	m.Rows, m.Columns = Count(a.rows), Count(a.columns)
	return a.values, nil
}

func (m *Matrix) readTable(t *table) ([]float64, error) {
	first, err := t.findMatrix()
	if errors.Is(err, io.EOF) {
		t.warnf("the file is empty, and is read as 0 × 0 costs")
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if m.Columns = Count(t.width - first); t.names != nil {
		m.Columns.IDs = t.names[first:]
	}
	t.refuseTotals = true
	var values []float64
	err = t.each(func() error {
		if err := t.checkSize(m.Rows.Len()+1, m.Columns.Len()); err != nil {
			return err
		}
		longer := values
		for column := first; column < t.width; column++ {
			cost, err := t.number(column)
			if err != nil {
				return err
			}
			longer = append(longer, cost)
		}
		if values = longer; first > 0 {
			m.Rows.IDs = append(m.Rows.IDs, strings.Clone(t.cell(0)))
		}
		m.Rows.add(t.rows - 1)
		return nil
	})
	m.Rows.Total = t.rows
	if err == nil && t.Labels == "" && first == 0 && t.width > 1 && m.Rows.Len() > 1 {
		t.warnOfCounting(values)
	}
	return values, err
}

// warnOfCounting points out costs that may be row or column numbers.
func (t *table) warnOfCounting(values []float64) {
	var firstColumn []float64
	for row := range slices.Chunk(values, t.width) {
		firstColumn = append(firstColumn, row[0])
	}
	switch rows := len(firstColumn); {
	case t.names == nil && rows == t.width+1 && countsUp(values[:t.width]):
		t.warnf("the first row counts up like labels, but is read as costs; --labels columns reads it as labels")
	case (t.names != nil || rows == t.width-1) && countsUp(firstColumn):
		t.warnf("the first column counts up like labels, but is read as costs; --labels rows or both reads it as labels")
	}
}

// countsUp reports whether values are 0, 1, 2, … or 1, 2, 3, ….
func countsUp(values []float64) bool {
	for k, value := range values {
		if value != values[0]+float64(k) {
			return false
		}
	}
	return len(values) > 0 && (values[0] == 0 || values[0] == 1)
}
