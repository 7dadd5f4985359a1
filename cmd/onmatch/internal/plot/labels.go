package plot

import (
	"cmp"
	"image/color"
	"slices"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	labelSize   = vg.Length(8)
	labelHeight = labelSize + 2
)

// A label names a point.
type label struct {
	text   string
	colour color.Color
	at     point
	// box is where the text stands, from the point. A far one has a line to it.
	box vg.Rectangle
	far bool
}

// labels is a layer of texts that cover neither each other nor any point.
type labels []label

// arrange finds each label the nearest free spot around its point, and returns
// those that got one. Beside the point, it prefers a spot that no line crosses.
func (wanted labels) arrange(area draw.Canvas, chart *gonum.Plot, radius vg.Length, points []point, joins lines) (placed labels) {
	var taken []vg.Rectangle
	for _, p := range points {
		taken = append(taken, moved(around(radius, radius), onPaper(&area, chart, p)))
	}
	isFree := func(box vg.Rectangle) bool {
		return area.Contains(box.Min) && area.Contains(box.Max) && !overlapsAny(box, taken)
	}
	touchesPoint := func(box vg.Rectangle) bool {
		clearance := vg.Point{X: 4, Y: 4}
		return overlapsAny(vg.Rectangle{Min: box.Min.Sub(clearance), Max: box.Max.Add(clearance)}, taken[:len(points)])
	}
	isCrossed := func(box vg.Rectangle) bool {
		window := draw.Canvas{Rectangle: box}
		return slices.ContainsFunc(joins.paths, func(path []point) bool {
			return len(window.ClipLinesXY([]vg.Point{onPaper(&area, chart, path[0]), onPaper(&area, chart, path[1])})) > 0
		})
	}
	for _, try := range []struct {
		gap   vg.Length
		picky bool
	}{{0, true}, {0, false}, {11, false}, {22, false}, {33, false}, {44, false}} {
		var unplaced labels
		for _, l := range wanted {
			at, spots := onPaper(&area, chart, l.at), l.spots(radius+1+try.gap)
			k := slices.IndexFunc(spots, func(spot vg.Rectangle) bool {
				box := moved(spot, at)
				if try.gap > 0 && touchesPoint(box) { // it would seem to name that one
					return false
				}
				return isFree(box) && (!try.picky || !isCrossed(box))
			})
			if k < 0 {
				unplaced = append(unplaced, l)
				continue
			}
			l.box, l.far = spots[k], try.gap > 0
			placed, taken = append(placed, l), append(taken, moved(l.box, at))
		}
		wanted = unplaced
	}
	return placed
}

// spots returns the eight boxes that the label could fill at a distance from its point.
func (l label) spots(distance vg.Length) (boxes []vg.Rectangle) {
	box := around(widthOf(textStyle(labelSize, ink), l.text)/2+1, labelHeight/2)
	for _, way := range [][2]vg.Length{{0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}} {
		boxes = append(boxes, moved(box, vg.Point{X: way[0] * (distance + box.Max.X), Y: way[1] * (distance + box.Max.Y)}))
	}
	return boxes
}

func overlapsAny(box vg.Rectangle, others []vg.Rectangle) bool {
	return slices.ContainsFunc(others, func(other vg.Rectangle) bool {
		return box.Min.X < other.Max.X && other.Min.X < box.Max.X && box.Min.Y < other.Max.Y && other.Min.Y < box.Max.Y
	})
}

func around(x, y vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: -x, Y: -y}, Max: vg.Point{X: x, Y: y}}
}

func moved(box vg.Rectangle, by vg.Point) vg.Rectangle {
	return vg.Rectangle{Min: box.Min.Add(by), Max: box.Max.Add(by)}
}

var leaderStyle = draw.LineStyle{Color: pale, Width: 0.4}

func (wanted labels) Plot(area draw.Canvas, chart *gonum.Plot) {
	for _, l := range wanted {
		if at := onPaper(&area, chart, l.at); l.far {
			edge := vg.Point{X: min(max(0, l.box.Min.X), l.box.Max.X), Y: min(max(0, l.box.Min.Y), l.box.Max.Y)}
			area.StrokeLines(leaderStyle, []vg.Point{at, at.Add(edge)})
		}
	}
	for _, l := range wanted {
		box := moved(l.box, onPaper(&area, chart, l.at))
		area.SetColor(color.NRGBA{R: 0xff, G: 0xff, B: 0xff, A: 0xc0})
		area.Fill(box.Path())
		style := textStyle(labelSize, l.colour)
		style.XAlign = draw.XCenter
		area.FillText(style, vg.Point{X: (box.Min.X + box.Max.X) / 2, Y: box.Min.Y + 0.5}, l.text)
	}
}

// endLabels name curves in the margin to their right, in the order of their ends.
type endLabels []label

// endLabelGap is the room for the lines that lead to the texts.
const endLabelGap = vg.Length(14)

func (ends endLabels) width() (width vg.Length) {
	for _, l := range ends {
		width = max(width, endLabelGap+2+widthOf(textStyle(labelSize+1, ink), l.text))
	}
	return width
}

func (ends endLabels) Plot(area draw.Canvas, chart *gonum.Plot) {
	ends = slices.DeleteFunc(slices.Clone(ends), func(l label) bool { return !l.at.isDrawable() })
	slices.SortStableFunc(ends, func(a, b label) int { return cmp.Compare(b.at.y, a.at.y) })
	// Each text is pushed below the one above it, then all are pushed back into the chart.
	heights, ceiling, floor := make([]vg.Length, len(ends)), area.Max.Y, area.Min.Y
	for k, l := range ends {
		heights[k] = min(onPaper(&area, chart, l.at).Y, ceiling)
		ceiling = heights[k] - labelHeight
	}
	for k, l := range slices.Backward(ends) {
		text := vg.Point{X: area.Max.X + endLabelGap, Y: max(heights[k], floor)}
		floor = text.Y + labelHeight
		area.StrokeLines(leaderStyle, []vg.Point{onPaper(&area, chart, l.at), text})
		style := textStyle(labelSize+1, l.colour)
		style.YAlign = draw.YCenter
		area.FillText(style, text.Add(vg.Point{X: 2, Y: 1}), l.text)
	}
}
