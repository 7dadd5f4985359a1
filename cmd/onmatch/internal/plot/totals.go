package plot

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A series is a running total at evenly spaced moments, from before the first step.
type series struct {
	name   string
	style  draw.LineStyle
	totals []float64
}

var optimumStyle = draw.LineStyle{Color: mutedInk, Width: 0.8, Dashes: []vg.Length{3, 3}}

// runningTotals draws the series over span steps, each named at its end, and the optimum unless it is NaN.
func runningTotals(steps, value string, span, optimum float64, all ...series) panel {
	finals := []float64{optimum}
	for _, s := range all {
		finals = append(finals, s.totals[len(s.totals)-1])
	}
	heights, values := scaleFor(finals...), append([]float64{0}, finals...)
	for _, s := range all {
		values = append(values, s.totals...)
	}
	y := heights.span(0.04, values...)
	if heights.logarithmic { // the first few steps would take most of the room
		y.low = max(y.low, heights.at(spanOf(finals...).low)-2)
	}
	chart := newChart(steps, value+" so far", interval{0, max(span, 1)}, y)
	chart.X.Tick.Marker = roundTicks{whole: true}
	heights.mark(&chart.Y)

	var ends endLabels
	if level := heights.at(optimum); !math.IsNaN(optimum) {
		chart.Add(lines{optimumStyle, [][]point{{{0, level}, {span, level}}}})
		ends = append(ends, label{text: "optimum", colour: mutedInk, at: point{span, level}})
	}
	for _, s := range all {
		var path []point
		last := len(s.totals) - 1
		for step, total := range s.totals {
			if step%(last/mostDots+1) == 0 || step == last {
				path = append(path, point{span * float64(step) / float64(max(last, 1)), heights.at(total)})
			}
		}
		chart.Add(lines{s.style, [][]point{path}})
		ends = append(ends, label{text: printable(s.name), colour: s.style.Color, at: path[len(path)-1]})
	}
	chart.Add(ends)
	return panel{chart: chart, width: 330 + ends.width(), rightMargin: ends.width()}
}
