package plot

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/onmatch/onmatch/kernel"
)

const (
	// mostDots bounds a layer. More would only make a larger blot and file.
	mostDots = 10_000
	// mostLabelled is the most places whose ids still fit on a map.
	mostLabelled = 60
)

// A sheet is a map in the making: places projected on a plane, and pairs.
type sheet struct {
	places         []point
	ids            []string
	pairs          [][2]int
	xLabel, yLabel string
	// flat marks places with one coordinate, which leave y free for other use.
	flat, nodes, globe bool
	notes              []string
}

// A layer is one kind of place on a sheet.
type layer struct {
	name   string
	colour color.Color
	shape  draw.GlyphDrawer
	holds  func(place int) bool
}

// newSheet projects the sets' places, one set after another. Should they have
// one coordinate only, spare names what the other axis will show.
func newSheet(spare string, sets ...*kernel.Points) *sheet {
	first := sets[0]
	s := &sheet{xLabel: "x", yLabel: "y", flat: first.Dim() == 1, nodes: first.Axes() == nil}
	s.globe = first.Metric().Name() == kernel.GreatCircle.Name()
	switch {
	case s.globe:
		s.xLabel, s.yLabel = "longitude", "latitude"
	case s.nodes:
		s.xLabel, s.yLabel = "place, by number", spare
	case s.flat:
		s.yLabel = spare
	case first.Dim() > 2:
		s.notes = append(s.notes, fmt.Sprintf("The map shows the first two of %d coordinates.", first.Dim()))
	}
	for _, set := range sets {
		for k := range set.Len() {
			switch place := set.At(k); {
			case s.globe:
				s.places = append(s.places, point{math.Remainder(place[1], 360), place[0]})
			case s.flat:
				s.places = append(s.places, point{x: place[0]})
			default:
				s.places = append(s.places, point{place[0], place[1]})
			}
		}
	}
	if s.globe {
		s.mendDateLine()
	}
	return s
}

// mendDateLine counts longitudes from 0 to 360 if that brings them together.
func (s *sheet) mendDateLine() {
	eastwards := func(p point) float64 { return math.Mod(p.x+360, 360) }
	if spanOf(s.column(eastwards)...).width() < spanOf(s.column(xOf)...).width()/2 {
		for k, p := range s.places {
			s.places[k].x = eastwards(p)
		}
	}
}

func xOf(p point) float64 { return p.x }
func yOf(p point) float64 { return p.y }

func (s *sheet) column(coordinate func(point) float64) []float64 {
	column := make([]float64, len(s.places))
	for k, p := range s.places {
		column[k] = coordinate(p)
	}
	return column
}

// raise sets the spare coordinate of a place, if it has one.
func (s *sheet) raise(place int, height float64) {
	if s.flat {
		s.places[place].y = height
	}
}

func (s *sheet) setIDs(firstPlace int, ids []string) {
	if len(ids) == 0 || len(s.places) > mostLabelled {
		return
	}
	if s.ids == nil {
		s.ids = make([]string, len(s.places))
	}
	copy(s.ids[firstPlace:], ids)
}

// frame returns an empty chart around the places, for a panel of that size.
func (s *sheet) frame(size vg.Point) *gonum.Plot {
	chart := newChart(s.xLabel, s.yLabel, bulkOf(s.column(xOf)), bulkOf(s.column(yOf)))
	x, y := rangeOf(&chart.X), rangeOf(&chart.Y)
	if s.flat {
		chart.X.Tick.Marker, chart.Y.Tick.Marker = roundTicks{whole: s.nodes}, roundTicks{whole: y.width() > 2}
		return chart
	}
	// One axis widens until both have the same scale on the ground.
	groundWidth := x.width()
	if s.globe {
		groundWidth *= max(0.1, math.Cos((y.low+y.high)/2*math.Pi/180))
	}
	area := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: size.X, Y: size.Y - legendHeight}}}
	// Widening changes the labels, and so the room that is left for the map.
	for range 2 {
		room := chart.DataCanvas(area).Size()
		excess := groundWidth / y.width() / float64(room.X/room.Y)
		x.scaled(max(1, 1/excess)).apply(&chart.X)
		y.scaled(max(1, excess)).apply(&chart.Y)
	}
	return chart
}

func (s *sheet) panel(size vg.Point, layers []layer) panel {
	result := panel{chart: s.frame(size), width: size.X}
	x, y := rangeOf(&result.chart.X), rangeOf(&result.chart.Y)
	radius := vg.Length(min(3.5, max(0.7, 55/math.Sqrt(float64(len(s.places))))))
	joins := lines{style: draw.LineStyle{Color: color.NRGBA{A: 0x70}, Width: max(0.4, radius/3)}}
	shown := s.thin()
	for _, pair := range s.pairs {
		if shown[pair[0]] {
			joins.paths = append(joins.paths, []point{s.places[pair[0]], s.places[pair[1]]})
		}
	}
	result.chart.Add(joins)

	outside := 0
	for _, layer := range layers {
		marks := dots{style: draw.GlyphStyle{Color: layer.colour, Radius: radius, Shape: layer.shape}}
		for k, p := range s.places {
			if !shown[k] || !layer.holds(k) {
				continue
			}
			if !x.holds(p.x) || !y.holds(p.y) {
				outside++
			}
			if marks.points = append(marks.points, p); s.ids != nil {
				marks.labels = append(marks.labels, s.ids[k])
			}
		}
		if len(marks.points) > 0 {
			result.chart.Add(marks)
			result.legend = append(result.legend, legendEntry{layer.name, marks})
		}
	}
	result.legend = append(result.legend, legendEntry{"pair", joins})
	if outside > 0 {
		s.notes = append(s.notes, fmt.Sprintf("The frame leaves out places far from the rest: %d.", outside))
	}
	return result
}

// thin picks the places to draw: all, or an even sample that splits no pair.
func (s *sheet) thin() []bool {
	stride := max(1, (len(s.places)+2*mostDots-1)/(2*mostDots))
	if stride > 1 {
		s.notes = append(s.notes, fmt.Sprintf("One place and one pair in %d are drawn.", stride))
	}
	shown := make([]bool, len(s.places))
	for k := range shown {
		shown[k] = k%stride == 0
	}
	for k, pair := range s.pairs {
		shown[pair[0]], shown[pair[1]] = k%stride == 0, k%stride == 0
	}
	return shown
}

// bulkOf returns a range for the values, which it sorts. It leaves out the
// outer hundredth at an end where that would squeeze the rest into a corner.
func bulkOf(values []float64) interval {
	span := spanOf(values...)
	if tail := len(values) / 100; tail > 0 {
		slices.Sort(values)
		if bulk := spanOf(values[tail], values[len(values)-1-tail]); bulk.width() > 0 {
			reach := bulk.scaled(1.8)
			span = spanOf(slices.DeleteFunc(values, func(v float64) bool { return !reach.holds(v) })...)
		}
	}
	return span.scaled(1.08)
}
