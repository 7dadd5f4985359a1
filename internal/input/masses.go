package input

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
)

// ReadMasses reads the supplies or demands of the given rows, and returns one
// for each item. The file has a number for each row, skipped ones included.
func ReadMasses(f File, rows *Rows) ([]float64, error) {
	s, err := open(f)
	if err != nil {
		return nil, err
	}
	defer s.close()
	var masses []float64
	var ids []string
	t := newTable(s)
	if s.isNPY() {
		masses, err = readMassArray(s)
	} else {
		masses, ids, err = readMassTable(t)
	}
	if err != nil {
		return nil, err
	}
	if len(masses) != rows.Total {
		under := ""
		if t.names != nil {
			under = " under the header " + quote(strings.Join(t.names, ","))
		}
		return nil, f.invalidf("there are %d masses%s, but the costs need %d", len(masses), under, rows.Total)
	}
	var position labels
	for _, id := range ids {
		position.add(id)
	}
	byID := ids != nil && rows.IDs != nil
	if byID && len(position.names) < len(ids) {
		return nil, f.invalidf("an id is repeated, so the masses cannot be told apart")
	}
	kept := make([]float64, rows.Len())
	for i := range kept {
		k := rows.Index(i)
		if byID {
			var found bool
			if k, found = position.find(rows.IDs[i]); !found {
				return nil, f.invalidf("there is no mass for %s", quote(rows.IDs[i]))
			}
		}
		kept[i] = masses[k]
	}
	return kept, nil
}

func readMassArray(s *source) ([]float64, error) {
	a, err := s.readNPY(func(shape array) error {
		if min(shape.rows, shape.columns) > 1 {
			return s.invalidf("masses need one dimension, but the array is %d × %d", shape.rows, shape.columns)
		}
		return nil
	})
	if k := slices.IndexFunc(a.values, func(v float64) bool { return !(v >= 0) || math.IsInf(v, 0) }); k >= 0 {
		return nil, s.invalidf("the mass at [%d] is %v; it must be finite and not negative", k, a.values[k])
	}
	return a.values, err
}

// readMassTable reads one number a line, with or without an id, or one line of numbers.
func readMassTable(t *table) (masses []float64, ids []string, err error) {
	id, columns, err := t.findMasses()
	if errors.Is(err, io.EOF) {
		return nil, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	t.refuseTotals, t.everyRowCounts = true, true
	err = t.each(func() error {
		for _, column := range columns {
			mass, err := t.amount(column)
			if err != nil {
				return err
			}
			masses = append(masses, mass)
		}
		if id >= 0 {
			ids = append(ids, strings.Clone(t.cell(id)))
		}
		return nil
	})
	return masses, ids, err
}

func (t *table) findMasses() (id int, columns []int, err error) {
	above, err := t.skipText()
	if err != nil {
		return 0, nil, err
	}
	first := t.likeliest(t.peek(0).text)
	t.line = t.peek(0).number
	var names []string
	if len(above) > 0 {
		names, _, _ = split(nil, above[len(above)-1].text, first.delimiter)
	}
	if t.delimiter == 0 && len(names) < 2 && t.hasDecimalCommas() {
		first = reading{noDelimiter, []string{""}}
	}
	t.delimiter, t.width = first.delimiter, len(first.cells)
	if len(names) == t.width {
		t.names, above = names, above[:len(above)-1]
	}
	t.warnOfPreamble(above)

	switch {
	case t.width == 1:
		return -1, []int{0}, nil
	case t.names != nil:
		h := newHeader(t.File, names, true)
		if id = idColumn(h); t.width == 2 && len(h.candidates("weight", true)) == 0 {
			if id < 0 && !looksLikeValue(first.cells[0]) {
				id = 0
			}
			return id, []int{1 - max(id, 0)}, nil
		}
		if columns = []int{h.required("weight")}; h.problem != "" {
			return 0, nil, t.fault(-1, h.problem)
		}
		return id, columns, nil
	case t.width == 2 && !looksLikeValue(first.cells[0]):
		return 0, []int{1}, nil
	case t.rowsAhead() == 1:
		for column := range t.width {
			columns = append(columns, column)
		}
		return -1, columns, nil
	}
	return 0, nil, t.fault(-1, "one number a line is expected; pass --decimal comma if a comma marks decimals, or add a header such as id,mass")
}

// hasDecimalCommas reports whether every line is one number, and the commas
// cannot be parting a row number from a mass or one mass from the next.
func (t *table) hasDecimalCommas() bool {
	var wholes []float64
	someWithout := false
	for text := range t.upcoming {
		if isBlank(text) {
			continue
		}
		if !looksNumeric(trim(text)) {
			return t.Decimal == "comma"
		}
		whole, _, found := strings.Cut(trim(text), ",")
		value, _ := parsePlain(whole)
		wholes, someWithout = append(wholes, value), someWithout || !found
	}
	return t.Decimal == "comma" || someWithout || len(wholes) > 1 && !countsUp(wholes)
}

func (t *table) rowsAhead() (rows int) {
	for text := range t.upcoming {
		if !isBlank(text) {
			rows++
		}
	}
	return rows
}
