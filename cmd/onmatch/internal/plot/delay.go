package plot

import (
	"maps"
	"slices"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/onmatch/onmatch/kernel"
)

// Delays is a run in which requests waited, and paired with each other.
type Delays struct {
	Title    string
	Requests *kernel.Points
	// Arrived holds each request's time, and Left when it was paired or
	// dropped: +Inf if it never was.
	Arrived, Left []float64
	Pairs         [][2]int
	// Sides, if set, holds 0 or 1 for each request, and SideNames their names.
	Sides     []int
	SideNames [2]string
	// IDs, if set, label the places on a small map.
	IDs []string
	// Index, if set, gives a request's index in its file.
	Index func(request int) int
	// Distances are those of the pairs.
	Distances []float64
}

// Picture shows the number of requests waiting, beside a map of the pairs or,
// where there can be none, their distances and waits.
func (d Delays) Picture() *Picture {
	return &Picture{d.Title, func(p *page) {
		size, pairs := vg.Point{X: 480, Y: 400}, d.tradeOff
		if hasMap(d.Requests) {
			pairs = d.drawMap
		}
		p.height, p.panels = size.Y, []panel{pairs(p, size), {chart: d.queue(), width: 340}}
	}}
}

func (d Delays) tradeOff(p *page, size vg.Point) panel {
	points := make([]point, len(d.Pairs))
	for k, pair := range d.Pairs {
		points[k] = point{d.Distances[k], d.Left[pair[0]] - min(d.Arrived[pair[0]], d.Arrived[pair[1]])}
	}
	return panel{chart: p.scatter("distance of each pair", "wait of its earlier request", points), width: size.X}
}

func (d Delays) drawMap(p *page, size vg.Point) panel {
	sheet := newSheet(p, "time of arrival", false, d.Requests)
	sheet.setIDs(0, names{d.IDs, d.Index})
	sheet.pairs = d.Pairs
	for k, time := range d.Arrived {
		sheet.raise(k, time)
	}
	paired := make([]bool, d.Requests.Len())
	for _, pair := range d.Pairs {
		paired[pair[0]], paired[pair[1]] = true, true
	}

	layers := []layer{{"request", palette[1], draw.CircleGlyph{}, func(k int) bool { return paired[k] }}}
	if d.Sides != nil {
		layers = []layer{
			{p.legible(d.SideNames[0], "one side"), palette[0], draw.BoxGlyph{}, func(k int) bool { return paired[k] && d.Sides[k] == 0 }},
			{p.legible(d.SideNames[1], "other side"), palette[1], draw.CircleGlyph{}, func(k int) bool { return paired[k] && d.Sides[k] != 0 }},
		}
	}
	layers = append(layers, layer{"never paired", ink, draw.CrossGlyph{}, func(k int) bool { return !paired[k] }})
	return sheet.panel(size, layers)
}

// queue charts how many requests wait at each moment.
func (d Delays) queue() *gonum.Plot {
	change := map[float64]float64{}
	for k, arrived := range d.Arrived {
		change[arrived]++
		if d.Left[k] <= drawable {
			change[d.Left[k]]--
		}
	}
	times := slices.Sorted(maps.Keys(change))

	var path []point
	var waiting, most float64
	stride := len(times)/mostDots + 1
	for k, time := range times {
		before := waiting
		waiting += change[time]
		most = max(most, waiting)
		if k%stride == 0 || k == len(times)-1 {
			path = append(path, point{time, before}, point{time, waiting})
		}
	}
	chart := newChart("time", "requests waiting", scale{}.span(0.01, times...), interval{0, 1.05 * max(1, most)})
	chart.Y.Tick.Marker = roundTicks{whole: true}
	chart.Add(lines{draw.LineStyle{Color: palette[2], Width: 1}, [][]point{path}})
	return chart
}
