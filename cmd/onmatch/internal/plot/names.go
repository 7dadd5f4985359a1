package plot

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// longestName bounds an id in a picture, in characters.
const longestName = 22

// printable replaces what XML or one line of text cannot hold.
func printable(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, label)
}

// isForeign reports whether a character is beyond our own typesetting, which
// has one font and runs from left to right. An SVG's viewer has no such limits.
func isForeign(r rune) bool {
	face := font.DefaultCache.Lookup(textStyle(10, ink).Font, 10)
	glyph, err := face.Face.GlyphIndex(nil, r)
	properties, _ := bidi.LookupRune(r)
	return err != nil || glyph == 0 || slices.Contains([]bidi.Class{bidi.R, bidi.AL}, properties.Class())
}

// widthOf allows a full square for each foreign character, and for the wider font that an SVG's viewer may choose.
func widthOf(style text.Style, label string) (width vg.Length) {
	for _, r := range label {
		if isForeign(r) {
			width += style.Font.Size
		} else {
			width += 1.12 * style.Width(string(r))
		}
	}
	return width
}

// legible returns a user's text as the picture can show it, or else the fallback.
func (p *page) legible(label, fallback string) string {
	label = printable(norm.NFC.String(label))
	if label == "" || p.format == PNG && strings.ContainsFunc(label, isForeign) {
		return fallback
	}
	if letters := []rune(label); len(letters) > longestName { // ids often differ only at their ends
		return string(letters[:longestName/2]) + "…" + string(letters[len(letters)-longestName/2+1:])
	}
	return label
}

// names are the ids of some places, if they have any, and their indices in their file.
type names struct {
	ids   []string
	index func(place int) int // nil if that is the place's own number
}

// name returns a place's id or, if that cannot be shown, its index.
func (p *page) name(n names, place int) string {
	index := place
	if n.index != nil {
		index = n.index(place)
	}
	if n.ids == nil || n.ids[place] == "" {
		return strconv.Itoa(index)
	}
	name := p.legible(n.ids[place], "")
	if name == "" {
		p.note("Where the font lacks an id, # gives its index in its file, from 0. An SVG shows every id.")
		return "#" + strconv.Itoa(index)
	}
	return name
}

// joined names a pair on an axis. If the names are foreign, marks keep them from
// changing places, and spaces make up for the width that the axis cannot measure.
func joined(first, second string) string {
	label := first + " – " + second
	if !strings.ContainsFunc(label, isForeign) {
		return label
	}
	const leftToRight, space = "\u200e", "\u00a0"
	style := textStyle(9, ink)
	lacking := max(0, widthOf(style, label)-style.Width(label))
	return first + leftToRight + " – " + second + leftToRight + strings.Repeat(space, int(lacking/style.Width(space)))
}
