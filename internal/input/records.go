package input

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/onmatch/onmatch/kernel"
)

// This file turns JSON values into rows of cells.

// placeNames are the properties that would rival a feature's geometry.
var placeNames = []string{"lat", "latitude", "lon", "lng", "long", "longitude", "x", "y", "z", "easting", "northing", "x0", "x1"}

// convertItems makes each item a row. If the first is an object, the header is
// the names of all the members of those in view.
func (s *source) convertItems(items, inView iter.Seq[item], unit string) {
	s.itemized, s.Header = true, ""
	var first item
	for first = range inView {
		break
	}
	if !first.value.IsObject() && !s.ofPlaces {
		s.bare = !slices.ContainsFunc(first.value.Array(), func(v gjson.Result) bool { return v.Type == gjson.String && !looksLikeValue(v.Str) })
		s.convertTo(s.rowsOfArrays(items), unit)
		return
	}
	s.Header = "yes"
	s.convertTo(s.rowsOfObjects(items, inView, first.number), unit)
}

func (s *source) rowsOfArrays(items iter.Seq[item]) iter.Seq[line] {
	return func(yield func(line) bool) {
		var cells []string
		for it := range items {
			l := line{number: it.number, err: it.err}
			if it.err == nil {
				cells = cellsOfItem(cells[:0], it.value)
				l = s.joinCells(it.number, cells)
			}
			if !yield(l) {
				return
			}
		}
	}
}

func cellsOfItem(cells []string, value gjson.Result) []string {
	if !value.IsArray() || !firstOf(value).Exists() {
		return append(cells, cellOf(value, "null"))
	}
	for element := range elements(value) {
		cells = append(cells, cellOf(element.value, "null"))
	}
	return cells
}

// cellOf keeps a number as it is spelt, since a long one may be an id.
func cellOf(value gjson.Result, null string) string {
	switch value.Type {
	case gjson.String:
		return value.Str
	case gjson.Null:
		return null
	}
	return value.Raw
}

func (s *source) rowsOfObjects(items, inView iter.Seq[item], firstNumber int) iter.Seq[line] {
	return func(yield func(line) bool) {
		var names []string
		columns := map[string]int{}
		for it := range inView {
			_ = s.members(it.value, func(name, _ string) { // a fault comes back with its row
				if _, known := columns[name]; !known {
					columns[name], names = len(names), append(names, name)
				}
			})
			if len(names) > MaxDimensions {
				yield(line{err: s.errorf(kernel.ErrLimit, "the objects have more than the limit of %d names", MaxDimensions)})
				return
			}
		}
		if len(names) == 0 && s.ofPlaces {
			names = s.axes()
		} else if len(names) == 0 {
			yield(line{err: s.invalidf("the JSON holds no values")})
			return
		}
		if !yield(s.joinCells(firstNumber, names)) {
			return
		}
		cells := make([]string, len(names))
		for it := range items {
			clear(cells)
			problem := s.members(it.value, func(name, cell string) {
				if column, known := columns[name]; known {
					cells[column] = cell
				}
			})
			l := s.joinCells(it.number, cells)
			if it.err != nil {
				l.err = it.err
			} else if problem != "" {
				l.err = cmp.Or(l.err, error(RowError{fmt.Errorf("%w: %s, %s %d: %s", kernel.ErrInvalid, s.Path, s.lineWord(), it.number, problem)}))
			}
			if !yield(l) {
				return
			}
		}
	}
}

// members hands each name and cell of a record to use, and returns what is wrong with it, if anything.
func (s *source) members(record gjson.Result, use func(name, cell string)) (problem string) {
	switch {
	case !record.IsObject():
		return "an object is expected, like those before it"
	case isFeature(record) || s.ofPlaces:
		return s.featureMembers(record, use)
	case s.idMember != "" && !record.Get("id").Exists():
		use("id", cellOf(record.Get(s.idMember), ""))
	}
	flatten(record, "", 0, use)
	return ""
}

// flatten names a member of a nested object after both, as location_lat.
func flatten(object gjson.Result, prefix string, depth int, use func(name, cell string)) {
	object.ForEach(func(key, value gjson.Result) bool {
		switch name := prefix + key.Str; {
		case value.IsObject() && depth < maxNesting && len(name) < headBytes:
			flatten(value, name+"_", depth+1, use)
		case value.IsArray() && value.Get("0.text").Exists(): // GBFS 3 has names in several languages.
			use(name, value.Get("0.text").String())
		default:
			use(name, cellOf(value, ""))
		}
		return true
	})
}

func isFeature(value gjson.Result) bool {
	kind := value.Get("type").Str
	return kind == "Feature" && value.Get("geometry").Exists() || kind == "Point" && value.Get("coordinates").Exists()
}

// featureMembers is [source.members] for a GeoJSON feature or point, which has longitude first.
func (s *source) featureMembers(feature gjson.Result, use func(name, cell string)) (problem string) {
	id, geometry := feature.Get("id"), feature
	if id.Exists() {
		use("id", cellOf(id, ""))
	}
	if properties := feature.Get("properties"); properties.IsObject() {
		flatten(properties, "", 0, func(name, cell string) { // The user's own id wins over the feature's.
			if !slices.Contains(placeNames, strings.ToLower(name)) {
				use(name, cell)
			}
		})
	}
	if feature.Get("type").Str == "Feature" {
		geometry = feature.Get("geometry")
	}
	kind, position := geometry.Get("type").Str, geometry.Get("coordinates")
	if kind == "MultiPoint" && position.Get("#").Int() == 1 {
		kind, position = "Point", firstOf(position)
	}
	axes := s.axes()
	use(axes[0], cellOf(position.Get("0"), ""))
	use(axes[1], cellOf(position.Get("1"), ""))
	switch {
	case !geometry.IsObject():
		return "the feature has no geometry"
	case kind != "Point":
		return "the geometry is a " + quote(kind) + ", and a place must be a Point"
	}
	return ""
}

func (s *source) axes() []string {
	if s.projected {
		return []string{"x", "y"}
	}
	return []string{"lon", "lat"}
}
