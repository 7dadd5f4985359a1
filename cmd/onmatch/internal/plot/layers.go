package plot

import (
	"math"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The layers here differ from gonum's own in that they never widen the axes,
// and pass over values that are not finite.

type point struct{ x, y float64 }

func (p point) isDrawable() bool { return math.Abs(p.x) <= drawable && math.Abs(p.y) <= drawable }

// onPaper returns where a point falls in the chart's data area.
func onPaper(area *draw.Canvas, chart *gonum.Plot, p point) vg.Point {
	return vg.Point{X: area.X(chart.X.Norm(p.x)), Y: area.Y(chart.Y.Norm(p.y))}
}

// lines is a layer of polylines in one style.
type lines struct {
	style draw.LineStyle
	paths [][]point
}

func (l lines) Plot(area draw.Canvas, chart *gonum.Plot) {
	for _, path := range l.paths {
		var corners []vg.Point
		for _, p := range path {
			if p.isDrawable() {
				corners = append(corners, onPaper(&area, chart, p))
			}
		}
		if len(corners) > 1 {
			area.StrokeLines(l.style, area.ClipLinesXY(corners)...)
		}
	}
}

func (l lines) Thumbnail(area *draw.Canvas) {
	style := l.style
	style.Width = max(style.Width, 1)
	area.StrokeLine2(style, area.Min.X, area.Center().Y, area.Max.X, area.Center().Y)
}

// dots is a layer of points in one style, with a label each or none.
type dots struct {
	style  draw.GlyphStyle
	points []point
	labels []string
}

func (d dots) Plot(area draw.Canvas, chart *gonum.Plot) {
	style := textStyle(8, ink)
	style.XAlign = draw.XCenter
	for k, p := range d.points {
		at := onPaper(&area, chart, p)
		if !p.isDrawable() || !area.Contains(at) {
			continue
		}
		area.DrawGlyph(d.style, at)
		if d.labels != nil {
			area.FillText(style, vg.Point{X: at.X, Y: at.Y + d.style.Radius + 1}, printable(d.labels[k]))
		}
	}
}

func (d dots) Thumbnail(area *draw.Canvas) {
	style := d.style
	style.Radius = 3
	area.DrawGlyph(style, area.Center())
}
