package input

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	// doubtfulNumber could hold a decimal mark or a thousands mark.
	doubtfulNumber = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	pointNumber    = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`)
	commaNumber    = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([. ']\d{3})+(,\d*)?|\d+,\d+([eE][-+]?\d+)?)$`)

	typography = strings.NewReplacer("−", "-", "–", "-", "∞", "inf", "’", "'", "\u00a0", " ", "\u202f", " ", "\u2009", " ")
	dropGroups = strings.NewReplacer(",", "", " ", "", "'", "")
	commaToDot = strings.NewReplacer(",", ".", ".", "", " ", "", "'", "")

	errNotNumber = errors.New("is not a number")
	errNotFinite = errors.New("is not finite")
)

// A doubt is a value with two readings. It is the whole file's problem, so it
// is never skipped as a bad row.
type doubt string

func (d doubt) Error() string { return string(d) }

const errDecimalMark = doubt("has a mark that could be for decimals or for thousands; " +
	"pass --decimal point or --decimal comma")

// numbers parses the numbers of one file, and remembers which decimal mark
// they have proved it to use.
type numbers struct {
	decimal            string // as in Format
	sawPoint, sawComma bool
	// assumed is the first number like 1.234 that was read with no proof.
	assumed string
}

func (n *numbers) parse(cell string) (float64, error) {
	value, err := parsePlain(cell)
	if err == nil && n.sawPoint && !n.sawComma {
		return value, nil
	}
	if err != nil {
		cell = typography.Replace(width.Narrow.String(cell))
	}
	mark, err := n.markOf(cell)
	switch {
	case err != nil:
		return 0, err
	case mark == ',':
		cell = commaToDot.Replace(cell)
	case strings.ContainsAny(cell, ", '") && pointNumber.MatchString(cell):
		cell = dropGroups.Replace(cell)
	}
	return parsePlain(cell)
}

// markOf returns the decimal mark under which to read cell.
func (n *numbers) markOf(cell string) (byte, error) {
	switch {
	case !strings.ContainsAny(cell, ".,"), n.decimal == "point":
		return '.', nil
	case n.decimal == "comma" && commaNumber.MatchString(cell):
		return ',', nil
	case n.decimal == "comma":
		return 0, errors.New("is not a number under --decimal comma")
	case isDoubtful(cell):
		return n.settle(cell)
	}
	mark := n.observe(cell)
	if mark == ',' && n.assumed != "" {
		return 0, doubt(fmt.Sprintf("has a decimal comma, so the earlier %q %s", n.assumed, errDecimalMark))
	}
	return mark, nil
}

func (n *numbers) settle(cell string) (byte, error) {
	hasComma := strings.Contains(cell, ",")
	switch {
	case n.sawPoint && !n.sawComma:
		return '.', nil
	case hasComma && n.sawComma && !n.sawPoint:
		return ',', nil
	case hasComma || n.sawComma:
		return 0, errDecimalMark
	}
	if n.assumed == "" {
		n.assumed = cell
	}
	return '.', nil
}

// observe notes what cell proves about the decimal mark, and returns that mark.
func (n *numbers) observe(cell string) byte {
	if isDoubtful(cell) {
		return 0
	}
	_, err := parsePlain(cell)
	switch {
	case err == nil || pointNumber.MatchString(cell):
		n.sawPoint = n.sawPoint || strings.ContainsAny(cell, ".,")
	case commaNumber.MatchString(cell):
		n.sawComma = true
		return ','
	}
	return '.'
}

func isDoubtful(cell string) bool {
	mark := len(cell) - len(".000")
	return mark > 0 && (cell[mark] == '.' || cell[mark] == ',') && doubtfulNumber.MatchString(cell)
}

// parsePlain is strconv.ParseFloat less Go's own spellings, 0x1p3 and 1_000.
func parsePlain(cell string) (float64, error) {
	value, err := strconv.ParseFloat(cell, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errors.New("is too large for a 64-bit float")
	case err != nil || strings.ContainsAny(cell, "xX_"):
		return 0, errNotNumber
	}
	return value, nil
}

// looksNumeric reports whether cell is a number under some decimal mark.
func looksNumeric(cell string) bool {
	_, err := new(numbers).parse(cell)
	return !errors.Is(err, errNotNumber)
}

// looksLikeValue reports whether cell stands where a number should: it is one,
// or is what programs write for one that is missing.
func looksLikeValue(cell string) bool {
	switch strings.ToLower(cell) {
	case "na", "n/a", "null", "#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?":
		return true
	}
	return looksNumeric(cell)
}

func allOf(cells []string, test func(string) bool) bool {
	for _, cell := range cells {
		if !test(cell) {
			return false
		}
	}
	return true
}
