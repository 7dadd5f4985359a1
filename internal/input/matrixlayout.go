package input

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
)

// cornerNames are what people write above a column of row labels.
var cornerNames = []string{"", "id", "name", "label", "index", "row", "rows", "cost", "costs", "from", "fromto",
	"type", "worker", "agent", "source", "origin", "unnamed0"}

// findMatrix reads up to the first row of costs, and returns the first column
// that holds any. It returns io.EOF if the file is empty.
func (t *table) findMatrix() (firstColumn int, err error) {
	above, err := t.skipText()
	if errors.Is(err, io.EOF) && len(above) > 0 {
		return 0, t.invalidf("the file holds no numbers")
	} else if err != nil {
		return 0, err
	}
	t.line = t.peek(0).number
	first := t.likeliest(t.peek(0).text)
	if len(above) > 0 && t.delimiter == 0 && first.delimiter == ',' && t.isOneColumn(above[len(above)-1].text, first.cells) {
		return 0, t.fault(-1, "the comma could part two costs or mark decimals; pass --delimiter comma, or --delimiter semicolon")
	}
	t.delimiter, t.width = first.delimiter, len(first.cells)

	var names []string
	if len(above) > 0 {
		names, _, _ = split(nil, strings.TrimPrefix(above[len(above)-1].text, "# "), t.delimiter)
	}
	rowLabels := t.Labels == "rows" || t.Labels == "both"
	columnLabels := t.Labels == "columns" || t.Labels == "both" || t.Header == "yes"
	textLabels := t.Labels == "" && t.firstColumnIsText()
	if len(names) == t.width-1 && (rowLabels || textLabels || len(names) > 1 && t.Labels == "") {
		names = append([]string{""}, names...) // as R writes it, with no corner
	}
	switch {
	case len(names) == t.width && t.Header != "no" && (columnLabels || t.Labels == ""):
		above = above[:len(above)-1]
	case columnLabels:
		names = t.takeNames()
	case t.Labels != "" || t.Header == "no":
		names = nil
	default:
		if names, err = t.numericNames(first.cells, textLabels); err != nil {
			return 0, err
		}
	}
	t.names = names
	t.warnOfPreamble(above)
	if len(names) > 1 && isTotal(names[len(names)-1]) {
		return 0, t.invalidf("the column %s looks like totals, not costs; remove it", quote(names[len(names)-1]))
	}
	if rowLabels || t.Labels == "" && t.width > 1 && (textLabels || names != nil && isCorner(names[0])) {
		return 1, nil
	}
	return 0, nil
}

// skipText returns the lines above the first that holds a number.
func (t *table) skipText() (above []line, err error) {
	for {
		l := t.peekContent()
		if l.err != nil {
			return above, l.err
		}
		if len(above) == maxPreamble || slices.ContainsFunc(t.likeliest(l.text).cells, looksLikeValue) {
			return above, nil
		}
		above = append(above, t.next())
	}
}

// isOneColumn reports whether two cells under a single name could be one number.
func (t *table) isOneColumn(header string, cells []string) bool {
	return len(cells) == 2 && !strings.ContainsAny(header, ", ") && commaNumber.MatchString(cells[0]+","+cells[1])
}

func (t *table) takeNames() []string {
	names, _, _ := split(nil, t.next().text, t.delimiter)
	return names
}

// firstColumnIsText asks it of every row in view, so that one mistyped cost is
// reported, and does not turn a column of costs into labels.
func (t *table) firstColumnIsText() bool {
	text, rows := 0, 0
	for row := range t.upcoming {
		if cell, _, _, _ := cutCell(row, t.delimiter); !isBlank(row) && (rows > 0 || trim(cell) != "") {
			if rows++; trim(cell) != "" && !looksLikeValue(trim(cell)) {
				text++
			}
		}
	}
	return rows > 0 && text == rows
}

func isCorner(name string) bool {
	return slices.Contains(cornerNames, fold(name)) || strings.ContainsAny(name, `/\`) && !looksLikeValue(name)
}

// numericNames decides whether a first row that holds numbers is the column
// labels, as pandas writes them, and uses it up if so.
func (t *table) numericNames(cells []string, textLabels bool) ([]string, error) {
	if len(cells) < 2 || looksLikeValue(cells[0]) {
		return nil, nil
	}
	var numbers []float64
	for _, cell := range cells[1:] {
		if number, err := strconv.Atoi(cell); err == nil {
			numbers = append(numbers, float64(number))
		}
	}
	counts := len(numbers) == len(cells)-1 && countsUp(numbers)
	next, _, _, _ := cutCell(t.peek(1).text, t.delimiter)
	stem := func(label string) string { return strings.TrimRight(label, "0123456789") }
	sibling := stem(trim(next)) == stem(cells[0]) || len(cells[0]) == 1 || t.peek(1).err != nil
	switch {
	case cells[0] == "" && (counts || textLabels), cells[0] != "" && isCorner(cells[0]):
		return t.takeNames(), nil
	case !textLabels:
		return nil, t.fault(0, quote(cells[0])+" is not a cost; if this row and column are labels, pass --labels both")
	case counts && !sibling:
		return nil, t.fault(-1, "the row could be costs or column labels; pass --labels rows or --labels both")
	}
	return nil, nil
}
