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
	pointNumber = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`)
	commaNumber = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([. ']\d{3})+(,\d*)?|\d+,\d+([eE][-+]?\d+)?)$`)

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
	// typed is set where a plain number was stored as one, and proves nothing about text.
	typed bool
	// assumed is the first number like 1.234 that was read with no proof.
	assumed string
}

func (n *numbers) parse(cell string) (float64, error) {
	value, err := parsePlain(cell)
	switch {
	case err == nil && (n.pointsAreDecimal() || strings.IndexByte(cell, '.') < 0):
		return value, nil
	case err == nil && n.assumed != "" && !n.sawComma && isDoubtful(cell):
		return value, nil
	case err != nil:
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

// pointsAreDecimal reports whether a number with a point can be taken as it stands.
func (n *numbers) pointsAreDecimal() bool {
	return n.typed || n.decimal == "point" || n.sawPoint && !n.sawComma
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
	case err == nil && n.typed:
	case err == nil || pointNumber.MatchString(cell):
		n.sawPoint = n.sawPoint || strings.ContainsAny(cell, ".,")
	case commaNumber.MatchString(cell):
		n.sawComma = true
		return ','
	}
	return '.'
}

// isDoubtful reports whether cell is like 1.234 or 123,456, whose mark could be for decimals or thousands.
func isDoubtful(cell string) bool {
	cell, _ = cutSign(cell)
	mark := len(cell) - len(".000")
	return 1 <= mark && mark <= 3 && (cell[mark] == '.' || cell[mark] == ',') &&
		cell[0] != '0' && isDigits(cell[:mark]) && isDigits(cell[mark+1:])
}

func cutSign(cell string) (rest string, negative bool) {
	if cell != "" && (cell[0] == '-' || cell[0] == '+') {
		return cell[1:], cell[0] == '-'
	}
	return cell, false
}

// parsePlain is strconv.ParseFloat less Go's own spellings, 0x1p3 and 1_000.
func parsePlain(cell string) (float64, error) {
	if value, end, _ := scanDecimal(cell, 0); end > 0 && end == len(cell) {
		return value, nil
	}
	value, err := strconv.ParseFloat(cell, 64)
	digits, _ := cutSign(cell)
	switch {
	case err != nil && errors.Is(err, strconv.ErrRange):
		return 0, errors.New("is too large for a 64-bit float")
	case err != nil || len(digits) > 1 && (digits[1] == 'x' || digits[1] == 'X') || strings.IndexByte(cell, '_') >= 0:
		return 0, errNotNumber
	}
	return value, nil
}

// isMissing reports whether cell is what programs write where they have no value.
func isMissing(cell string) bool {
	if len(cell) > len("null") || cell != "" && isDigit(cell[0]) {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none":
		return true
	}
	return false
}

// hasFraction reports whether cell is a number that is written with decimals.
func hasFraction(cell string) bool { return strings.ContainsAny(cell, ".,") && looksNumeric(cell) }

// looksNumeric reports whether cell is a number under some decimal mark.
func looksNumeric(cell string) bool {
	_, err := new(numbers).parse(cell)
	return !errors.Is(err, errNotNumber)
}

// looksLikeValue reports whether cell stands where a number should: it is one,
// or is what programs write for one that is missing.
func looksLikeValue(cell string) bool {
	switch strings.ToLower(cell) {
	case "na", "n/a", "null", "#n/a", "<na>", "#value!", "#div/0!", "#ref!", "#num!", "#name?":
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
