package input

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// labels numbers the distinct names of nodes, types or bins as they first appear.
type labels struct {
	names   []string
	numbers map[string]int
	// byValue spares the map for names that are small whole numbers. It holds
	// 1 + their number, or 0 for those that it has yet to learn.
	byValue []int32
}

var wholeAsFloat = regexp.MustCompile(`^(\d+\.0|\d\.\d+[eE]\+\d+)$`)

// canonical undoes what saving does to a name: macOS splits accents from their
// letters, and for 7 pandas writes 7.0 and NumPy 7.000e+00.
func canonical(name string) string {
	if strings.Contains(name, ".") && wholeAsFloat.MatchString(name) {
		if value, err := parsePlain(name); err == nil && value == math.Trunc(value) && value < largestExactly {
			return strconv.FormatFloat(value, 'f', 0, 64)
		}
	}
	return norm.NFC.String(name)
}

func isDigits(text string) bool {
	for k := range len(text) {
		if !isDigit(text[k]) {
			return false
		}
	}
	return text != ""
}

// plainIndex returns the value of a name such as 0 or 417, but not 007, if it is below [MaxRows].
func plainIndex(name string) (int, bool) {
	if name == "" || len(name) > len("99999999") || name[0] == '0' && len(name) > 1 {
		return 0, false
	}
	value := 0
	for k := range len(name) {
		if !isDigit(name[k]) {
			return 0, false
		}
		value = 10*value + int(name[k]-'0')
	}
	return value, true
}

func (l *labels) find(name string) (int, bool) {
	number, found := l.numbers[canonical(name)]
	return number, found
}

func (l *labels) add(name string) int {
	if value, plain := plainIndex(name); plain {
		return l.addIndex(value)
	}
	return l.addName(name)
}

// addIndex adds the name that is value in decimal.
func (l *labels) addIndex(value int) int {
	const slotsPerName = 16 // so that memory follows the names, and not their values
	if value < len(l.byValue) && l.byValue[value] > 0 {
		return int(l.byValue[value] - 1)
	}
	number := l.addName(strconv.Itoa(value))
	if value < slotsPerName*len(l.names) {
		l.byValue = append(l.byValue, make([]int32, max(0, value+1-len(l.byValue)))...)
		l.byValue[value] = int32(number + 1)
	}
	return number
}

func (l *labels) addName(name string) int {
	number, found := l.find(name)
	if !found {
		if l.numbers == nil {
			l.numbers = map[string]int{}
		}
		// A copy, so that the name does not keep its whole line alive.
		number, name = len(l.names), strings.Clone(canonical(name))
		l.names, l.numbers[name] = append(l.names, name), number
	}
	return number
}

// warnOfTwins points out two names that may be one, typed in two ways.
func (l *labels) warnOfTwins(f File) {
	seen := map[string]string{}
	for _, name := range l.names {
		if isDigits(name) {
			continue
		}
		key := strings.TrimSuffix(strings.ToLower(norm.NFKC.String(name)), ".")
		if twin, found := seen[key]; found {
			f.warnf("%s and %s are spelt almost alike, and are read as different names", quote(twin), quote(name))
			return
		}
		seen[key] = name
	}
}

func labelled(names []string) Rows {
	rows := Count(len(names))
	rows.IDs = names
	return rows
}
