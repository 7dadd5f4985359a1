package report

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
)

// ErrNoMap is the refusal to write GeoJSON of a result that does not lie on the globe.
var ErrNoMap = errors.New("a .geojson file needs pairs of places that have a latitude and a longitude")

type feature struct {
	Type       string         `json:"type"`
	Geometry   *geometry      `json:"geometry"`
	Properties map[string]any `json:"properties"`
}

type geometry struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

// A position is a longitude and a latitude, in that order.
type position [2]float64

// writeGeoJSON writes a collection as RFC 7946 defines it: a feature for each
// row, on a line of its own, with the row's cells as its properties.
func (t Table) writeGeoJSON(w io.Writer) error {
	if t.Places == nil {
		return ErrNoMap
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, `{"type":"FeatureCollection","features":[`)
	properties := make(map[string]any, len(t.Header))
	for i := range t.Rows {
		for k, cell := range t.Row(i) {
			if x, isFloat := cell.(float64); isFloat {
				cell = Number(x)
			}
			properties[t.Header[k]] = cell
		}
		if i > 0 {
			fmt.Fprint(out, ",")
		}
		if err := WriteJSON(out, feature{"Feature", geometryOf(t.Places(i)), properties}); err != nil {
			return err
		}
	}
	fmt.Fprintln(out, "]}")
	return out.Flush()
}

// geometryOf returns a point or a line. A line across the antimeridian is cut
// there, or viewers would draw it round the world.
func geometryOf(from, to []float64) *geometry {
	positionOf := func(place []float64) position { return position{math.Remainder(place[1], 360), place[0]} }
	if to == nil {
		return &geometry{"Point", positionOf(from)}
	}
	a, b := positionOf(from), positionOf(to)
	if math.Abs(a[0]-b[0]) <= 180 {
		return &geometry{"LineString", [2]position{a, b}}
	}
	edge, latitude := math.Copysign(180, a[0]), a[1]
	if across := b[0] + 2*edge - a[0]; across != 0 {
		latitude += (b[1] - a[1]) * (edge - a[0]) / across
	}
	return &geometry{"MultiLineString", [2][2]position{{a, {edge, latitude}}, {{-edge, latitude}, b}}}
}
