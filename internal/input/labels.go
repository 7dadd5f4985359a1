package input

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// labels numbers the distinct names of nodes, types or bins as they first appear.
type labels struct {
	names []string
	// slots is an open-addressed hash table. Unlike a map it holds short names
	// themselves, which saves two of the three cache misses in a look-up.
	slots  []slot
	latest int // tried first, since rows often come in groups
}

type slot struct {
	nameKey
	number int32 // plus 1, or 0 if the slot is free
}

// A nameKey is a short name and its length, or the hash of a longer one.
type nameKey struct {
	bytes  [11]byte
	length byte
}

const hashed = 0xff // as a length

var hashSeed = maphash.MakeSeed()

func keyOf(name string) (key nameKey) {
	if len(name) <= len(key.bytes) {
		key.length = byte(copy(key.bytes[:], name))
		return key
	}
	binary.LittleEndian.PutUint64(key.bytes[:], maphash.String(hashSeed, name))
	key.length = hashed
	return key
}

// slotOf returns the slot that holds a name, or the free one that would.
func (l *labels) slotOf(key nameKey, name string) *slot {
	mask := uint64(len(l.slots) - 1)
	for k := maphash.Comparable(hashSeed, key); ; k++ {
		if s := &l.slots[k&mask]; s.number == 0 || s.nameKey == key && (key.length != hashed || l.names[s.number-1] == name) {
			return s
		}
	}
}

func (l *labels) grow() {
	old := l.slots
	l.slots = make([]slot, max(8, 2*len(old)))
	for _, s := range old {
		if s.number > 0 {
			*l.slotOf(s.nameKey, l.names[s.number-1]) = s
		}
	}
}

var wholeAsFloat = regexp.MustCompile(`^(\d+\.0|\d(\.\d+)?[eE]\+\d+)$`)

// canonical undoes what saving does to a name: macOS splits accents from their
// letters, and for 7 pandas writes 7.0 and NumPy 7.000e+00, as R does 1e+05.
func canonical(name string) string {
	plain := true
	for k := range len(name) {
		plain = plain && name[k] < utf8.RuneSelf && name[k] != '.' && name[k] != '+'
	}
	if plain {
		return name
	}
	if wholeAsFloat.MatchString(name) {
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
	if l.slots == nil {
		return 0, false
	}
	name = canonical(name)
	number := int(l.slotOf(keyOf(name), name).number)
	return max(number-1, 0), number > 0
}

func (l *labels) add(name string) int {
	if l.latest < len(l.names) && l.names[l.latest] == name {
		return l.latest
	}
	if 2*len(l.names) >= len(l.slots) {
		l.grow()
	}
	name = canonical(name)
	key := keyOf(name)
	s := l.slotOf(key, name)
	if s.number == 0 {
		// A copy, so that the name does not keep its whole buffer alive.
		l.names = append(l.names, strings.Clone(name))
		*s = slot{key, int32(len(l.names))}
	}
	l.latest = int(s.number - 1)
	return l.latest
}

// warnOfTwins points out two names that may be one, typed in two ways.
func (l *labels) warnOfTwins(f File) {
	seen := map[string]int{} // by key, the names that are not their own
	for number, name := range l.names {
		key := strings.TrimSuffix(strings.ToLower(norm.NFKC.String(name)), ".")
		if key == name {
			continue
		}
		twin, found := seen[key]
		if !found {
			twin, found = l.find(key)
		}
		if found && twin != number {
			f.warnf("%s and %s are spelt almost alike, and are read as different names",
				quote(l.names[min(twin, number)]), quote(l.names[max(twin, number)]))
			return
		}
		seen[key] = number
	}
}

func labelled(names []string) Rows {
	rows := Count(len(names))
	rows.IDs = names
	return rows
}
