package main

import (
	"bytes"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A curve is seconds against n.
type curve struct {
	name   string
	points plotter.XYs
}

func (c *curve) add(n int, seconds float64) {
	c.points = append(c.points, plotter.XY{X: float64(n), Y: seconds})
}

// curveColors are those of Okabe and Ito, which stay apart for colour-blind readers.
var curveColors = []color.RGBA{
	{0, 114, 178, 255}, {86, 180, 233, 255}, {0, 158, 115, 255}, {230, 159, 0, 255},
	{213, 94, 0, 255}, {204, 121, 167, 255}, {0, 0, 0, 255}, {130, 130, 130, 255},
}

// growthChart draws the curves on logarithmic axes, with the legend at their right.
func growthChart(curves []curve, format string) ([]byte, error) {
	const width, height, legendWidth = 760, 300, 230
	p, legend := plot.New(), plot.NewLegend()
	p.X.Label.Text, p.Y.Label.Text = "n", "Time on one thread"
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, decades(func(n float64) string { return count(int(n)) })
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, decades(duration)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	for i, c := range curves {
		line, marks, err := plotter.NewLinePoints(c.points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width = curveColors[i%len(curveColors)], 1.5
		marks.Color, marks.Shape = line.Color, plotutil.Shape(i)
		p.Add(line, marks)
		legend.Add(c.name, line, marks)
	}

	slope, err := plotter.NewLine(plotter.XYs{{X: p.X.Min, Y: p.Y.Min}, {X: p.X.Max, Y: p.Y.Min * p.X.Max / p.X.Min}})
	if err != nil {
		return nil, err
	}
	slope.Dashes = []vg.Length{3, 3}
	p.Add(slope)
	legend.Add("the slope of time in step with n", slope)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = p.X.Min/1.3, p.X.Max*1.3, p.Y.Min/2, p.Y.Max*2

	canvas, err := draw.NewFormattedCanvas(width, height, format)
	if err != nil {
		return nil, err
	}
	sheet := draw.New(canvas)
	sheet.SetColor(color.White)
	sheet.Fill(sheet.Path())
	p.Draw(draw.Crop(sheet, 5, -legendWidth, 5, -10))
	legend.Top, legend.Left, legend.Padding = true, true, 6
	legend.Draw(draw.Crop(sheet, width-legendWidth+10, 0, 0, -10))
	var file bytes.Buffer
	_, err = canvas.WriteTo(&file)
	return file.Bytes(), err
}

// decades has a tick at each power of ten.
func decades(label func(float64) string) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		for power := int(math.Ceil(math.Log10(low))); math.Pow10(power) <= high; power++ {
			ticks = append(ticks, plot.Tick{Value: math.Pow10(power), Label: label(math.Pow10(power))})
		}
		return ticks
	}
}
