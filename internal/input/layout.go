package input

import (
	"errors"
	"io"
	"slices"
	"strings"
)

// maxPreamble is how many lines of titles and notes may stand above a table.
const maxPreamble = 100

// A schema finds the columns that one kind of file needs, or complains.
type schema func(h *header)

// readTable opens f and finds its header.
func readTable(f File, bind schema) (*table, error) {
	s, err := open(f)
	if err != nil {
		return nil, err
	}
	t := newTable(s)
	if err := t.findHeader(bind); err != nil {
		s.close()
		return nil, err
	}
	return t, nil
}

// A reading is one way to split a line.
type reading struct {
	delimiter byte
	cells     []string
}

// readings returns the ways to split text, the likeliest first.
func (t *table) readings(text string) []reading {
	delimiters := likelyDelimiters
	if t.delimiter != 0 {
		delimiters = []byte{t.delimiter}
	}
	var all []reading
	for _, delimiter := range delimiters {
		cells, width, err := split(nil, text, delimiter)
		if err == nil && len(cells) > 0 && (width > 1 || delimiter == delimiters[len(delimiters)-1]) {
			all = append(all, reading{delimiter, cells})
		}
	}
	return all
}

// likeliest returns the reading of a line whose cells are not known by name.
// Spaces split only numbers, since they are common inside text.
func (t *table) likeliest(text string) reading {
	for _, r := range t.readings(text) {
		if r.delimiter != ' ' || t.delimiter == ' ' || allOf(r.cells[min(1, len(r.cells)-1):], looksNumeric) && len(r.cells) > 2 ||
			allOf(r.cells, looksNumeric) {
			return r
		}
	}
	return reading{noDelimiter, []string{text}}
}

// peekContent returns the next line that holds something, without using it up.
func (t *table) peekContent() line {
	for ; ; t.next() {
		l := t.peek(0)
		if l.err != nil {
			return l
		}
		// Excel's way to declare the delimiter.
		if declared, ok := strings.CutPrefix(strings.Trim(l.text, `"`), "sep="); ok && len(declared) == 1 {
			t.delimiter = declared[0]
		} else if !isBlank(l.text) {
			return l
		}
	}
}

// findHeader reads up to the first row of data. It looks no further than the
// header, so that it works on a stream.
func (t *table) findHeader(bind schema) error {
	if t.isNPY() {
		return t.invalidf("a table with named columns is needed here, not a .npy array")
	}
	var above []line
	var closest *header // of the lines above, the one most like a header
	var closestLine line
	for len(above) < maxPreamble {
		l := t.peekContent()
		if errors.Is(l.err, io.EOF) {
			break
		} else if l.err != nil {
			return l.err
		}
		first := t.likeliest(l.text)
		if t.Header == "no" || t.Header == "" && looksLikeData(first.cells) {
			if closest != nil && (len(closest.cells) >= len(first.cells) || len(closest.used) > 0) {
				break
			}
			if done, err := t.startWithoutHeader(bind, l, first, above); done {
				return err
			}
		}
		h, delimiter := t.tryHeader(bind, l.text)
		t.next()
		if h.problem == "" {
			t.start(h, delimiter, above)
			return nil
		}
		if closest == nil || h.certain || len(h.used) > len(closest.used) ||
			len(closest.used) == 0 && len(h.cells) > len(closest.cells) {
			closest, closestLine = h, l
		}
		// On a stream, a header that is wrong must not leave the writer waiting.
		if h.certain || t.live && len(h.cells) > 1 {
			break
		}
		above = append(above, l)
	}
	if closest == nil {
		return t.invalidf("the file is empty")
	}
	t.line = closestLine.number
	if closest.certain {
		return t.fault(-1, closest.problem)
	}
	return t.fault(-1, "in "+quote(closestLine.text)+", "+closest.problem+", or pass --header no if this line is data")
}

// looksLikeData tells a row of values from a header, which ends in a name.
func looksLikeData(cells []string) bool {
	return looksLikeValue(cells[len(cells)-1])
}

// startWithoutHeader takes l as the first row, unless it turns out to be a note
// such as "Rows,25" above a header.
func (t *table) startWithoutHeader(bind schema, l line, first reading, above []line) (done bool, err error) {
	if t.Header == "" && !allOf(first.cells, looksLikeValue) && t.headerFollows(bind) {
		return false, nil
	}
	h := newHeader(t.File, first.cells, false)
	if bind(h); h.problem != "" {
		t.line = l.number
		return true, t.fault(-1, "the file has no header, so "+h.problem)
	}
	t.start(h, first.delimiter, above)
	return true, nil
}

func (t *table) headerFollows(bind schema) bool {
	const reach = 10
	seen := 0
	for text := range t.upcoming {
		if seen++; seen > reach {
			break
		}
		if isBlank(text) || looksLikeData(t.likeliest(text).cells) {
			continue
		}
		if h, _ := t.tryHeader(bind, text); h.problem == "" || h.certain {
			return true
		}
	}
	return false
}

// tryHeader returns the first reading of text that is a header, or else the likeliest.
func (t *table) tryHeader(bind schema, text string) (*header, byte) {
	for _, r := range t.readings(strings.TrimPrefix(text, "# ")) { // as NumPy writes a header
		h := newHeader(t.File, r.cells, true)
		bind(h)
		// Any title is words and spaces, so those count only if all are known.
		if sentence := r.delimiter == ' ' && t.delimiter != ' ' && len(h.used) < len(h.cells); sentence {
			continue
		}
		if h.problem == "" || h.certain {
			return h, r.delimiter
		}
	}
	r := t.likeliest(text)
	h := newHeader(t.File, r.cells, true)
	bind(h)
	return h, r.delimiter
}

func (t *table) start(h *header, delimiter byte, above []line) {
	t.delimiter, t.width = delimiter, len(h.cells)
	if h.named() {
		t.names = h.cells
	}
	t.warnOfPreamble(above)
	slices.Sort(h.notes)
	for _, note := range slices.Compact(h.notes) {
		t.warnf("%s", note)
	}
}

func (t *table) warnOfPreamble(above []line) {
	if len(above) > 0 {
		t.warnf("skipped the title above the table: %s, up to line %d", quote(above[0].text), above[len(above)-1].number)
	}
}
