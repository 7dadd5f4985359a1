package input

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/onmatch/onmatch/kernel"
)

// Sparse is a list of the allowed pairs.
type Sparse struct {
	Costs         *kernel.Sparse
	Rows, Columns Rows
}

// ReadSparse reads a table of row, column and cost. Whole numbers are indices,
// and other names are labels, numbered as they first appear.
func ReadSparse(f File) (*Sparse, error) {
	var columns []int
	t, err := readTable(f, func(h *header) { columns = h.inOrder("row", "column", "cost") })
	if err != nil {
		return nil, err
	}
	defer t.close()
	var names [2]labels
	var entries []kernel.Entry
	lineOf := map[[2]int]int{}
	err = t.each(func() error {
		for _, column := range columns[:2] {
			name, err := t.text(column)
			if err != nil {
				return err
			}
			if name[0] == '-' && isDigits(name[1:]) && f.Labels == "" {
				return t.cellErrorf(column, "%s is a negative index; --labels both reads numbers as names", name)
			}
		}
		cost, err := t.number(columns[2])
		if err != nil {
			return err
		}
		pair := [2]int{names[0].add(t.cell(columns[0])), names[1].add(t.cell(columns[1]))}
		if earlier, repeated := lineOf[pair]; repeated {
			return t.rowErrorf("the pair is on line %d already", earlier)
		}
		lineOf[pair] = t.line
		entries = append(entries, kernel.Entry{Row: pair[0], Column: pair[1], Cost: cost})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return numberSparse(f, names, entries)
}

// numberSparse puts entries, whose rows and columns index names, in their final places.
func numberSparse(f File, names [2]labels, entries []kernel.Entry) (*Sparse, error) {
	var indices [2][]int // nil for labels
	for side, flag := range []string{"rows", "columns"} {
		names[side].warnOfTwins(f)
		if f.Labels != flag && f.Labels != "both" && allOf(names[side].names, isDigits) {
			for _, name := range names[side].names {
				index, err := strconv.Atoi(name)
				if err != nil || index >= MaxRows {
					return nil, f.errorf(kernel.ErrLimit, "the index %s is past the limit of %d; --labels both reads numbers as names", name, MaxRows)
				}
				indices[side] = append(indices[side], index)
			}
		}
	}
	// A file with no 0 on either side counts from 1: row 0 is not a row without pairs.
	base := 1
	if slices.Contains(indices[0], 0) || slices.Contains(indices[1], 0) {
		base = 0
	}
	var sides [2]Rows
	for side := range sides {
		if indices[side] == nil {
			sides[side] = labelled(names[side].names)
			continue
		}
		for index := range slices.Max(indices[side]) + 1 - base {
			sides[side].add(index + base)
		}
	}
	for k, e := range entries {
		if indices[0] != nil {
			entries[k].Row = indices[0][e.Row] - base
		}
		if indices[1] != nil {
			entries[k].Column = indices[1][e.Column] - base
		}
	}
	costs, err := kernel.NewSparse(sides[0].Len(), sides[1].Len(), entries)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return &Sparse{Costs: costs, Rows: sides[0], Columns: sides[1]}, nil
}
