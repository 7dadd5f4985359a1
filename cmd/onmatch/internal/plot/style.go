package plot

import (
	"image/color"
	"math"
	"strconv"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink      = color.Gray{Y: 0x20}
	mutedInk = color.Gray{Y: 0x68}
	pale     = color.Gray{Y: 0xa8}
	gridInk  = color.Gray{Y: 0xec}

	// Okabe and Ito's colours, which colour-blind readers can tell apart.
	palette = []color.Color{
		color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff},
		color.RGBA{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff},
		color.RGBA{R: 0x00, G: 0x9e, B: 0x73, A: 0xff},
		color.RGBA{R: 0xcc, G: 0x79, B: 0xa7, A: 0xff},
		color.RGBA{R: 0xe6, G: 0x9f, B: 0x00, A: 0xff},
		color.RGBA{R: 0x56, G: 0xb4, B: 0xe9, A: 0xff},
		color.Black,
	}
	dashes = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}}
)

// seriesStyle returns the k-th of 21 distinct line styles.
func seriesStyle(k int) draw.LineStyle {
	return draw.LineStyle{Color: palette[k%len(palette)], Width: 1.5, Dashes: dashes[k/len(palette)%len(dashes)]}
}

func textStyle(size vg.Length, shade color.Color) text.Style {
	return text.Style{
		Color:   shade,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: gonum.DefaultTextHandler,
	}
}

// newChart returns an empty chart with a grid over the given ranges.
func newChart(xLabel, yLabel string, x, y interval) *gonum.Plot {
	chart := gonum.New()
	chart.BackgroundColor = nil
	chart.X.Label.Text, chart.Y.Label.Text = printable(xLabel), printable(yLabel)
	x.apply(&chart.X)
	y.apply(&chart.Y)
	for _, axis := range []*gonum.Axis{&chart.X, &chart.Y} {
		axis.Label.TextStyle.Font = textStyle(10, ink).Font
		axis.Label.Padding = 5
		axis.Tick.Label.Font = textStyle(9, ink).Font
		axis.Color, axis.Tick.Color = pale, pale
		axis.Padding, axis.Tick.Length = 0, 4
		axis.Tick.Marker = roundTicks{}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridInk, gridInk
	grid.Vertical.Width, grid.Horizontal.Width = 0.6, 0.6
	chart.Add(grid)
	return chart
}

// An interval is the range of an axis.
type interval struct{ low, high float64 }

// drawable bounds an axis, so that its width and its ticks stay finite.
const drawable = 1e300

// spanOf returns the least interval that holds the finite values.
func spanOf(values ...float64) interval {
	span := interval{drawable, -drawable}
	for _, value := range values {
		if math.Abs(value) <= drawable {
			span = interval{min(span.low, value), max(span.high, value)}
		}
	}
	if span.low > span.high {
		return interval{0, 1}
	}
	return span
}

func rangeOf(axis *gonum.Axis) interval { return interval{axis.Min, axis.Max} }

func (i interval) width() float64 { return i.high - i.low }

func (i interval) holds(value float64) bool { return i.low <= value && value <= i.high }

// scaled returns an interval with the same middle and factor times the width.
func (i interval) scaled(factor float64) interval {
	extra := i.width() * (factor - 1) / 2
	return interval{max(i.low-extra, -2*drawable), min(i.high+extra, 2*drawable)}
}

// apply sets the range of an axis, widened if rounding would blur its ticks.
func (i interval) apply(axis *gonum.Axis) {
	size := max(math.Abs(i.low), math.Abs(i.high))
	switch {
	case size < 1/drawable:
		i = interval{-1, 1}
	case i.width() < size*1e-12:
		i = interval{i.low - size/20, i.high + size/20}
	}
	axis.Min, axis.Max = i.low, i.high
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten, at any scale.
type roundTicks struct {
	// whole keeps the ticks to whole numbers.
	whole bool
}

// Ticks are fewer where their labels are long.
func (t roundTicks) Ticks(low, high float64) []gonum.Tick {
	const mostTicks, mostCharacters = 8, 48
	for most := mostTicks; ; most-- {
		ticks, characters := t.atMost(most, low, high), 0
		for _, tick := range ticks {
			characters += len(tick.Label)
		}
		if characters <= mostCharacters || most == 2 {
			return ticks
		}
	}
}

func (t roundTicks) atMost(mostTicks int, low, high float64) []gonum.Tick {
	least := (high - low) / float64(mostTicks)
	if t.whole {
		least = max(least, 1)
	}
	exponent := math.Floor(math.Log10(least))
	step := math.Pow(10, exponent)
	switch {
	case least > 5*step:
		step, exponent = 10*step, exponent+1
	case least > 2*step:
		step *= 5
	case least > step:
		step *= 2
	}

	magnitude := math.Floor(math.Log10(max(math.Abs(low), math.Abs(high))))
	notation, digits := byte('f'), max(0, -exponent)
	if magnitude > 9 || magnitude < -5 {
		notation, digits = 'g', magnitude-exponent+1
	}
	var ticks []gonum.Tick
	for k := range mostTicks + 1 {
		if value := (math.Ceil(low/step) + float64(k)) * step; value <= high {
			ticks = append(ticks, gonum.Tick{Value: value, Label: strconv.FormatFloat(value, notation, int(digits), 64)})
		}
	}
	return ticks
}
