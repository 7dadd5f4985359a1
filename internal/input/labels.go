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
	return text != "" && strings.TrimLeft(text, "0123456789") == ""
}

func (l *labels) find(name string) (int, bool) {
	number, found := l.numbers[canonical(name)]
	return number, found
}

func (l *labels) add(name string) int {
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
