package plot

import (
	"fmt"
	"math"
	"slices"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/onmatch/onmatch/bench"
)

// A Comparison is the result of an experiment, and the words to show it with.
type Comparison struct {
	Title   string
	Summary bench.Summary
	// Value names what the trials measured, such as "cost" or "bins filled".
	Value string
	// Steps names what the curves advance by, such as "requests" or "time".
	Steps string
	// Span is how far the curves reach in those steps. Zero shows percentages.
	Span float64
}

// Picture shows each algorithm's ratio with its interval and, if the trials
// gave curves, the running totals beside them in the same colours.
func (c Comparison) Picture() *Picture {
	picture := &Picture{
		title:  c.Title,
		height: max(240, 60+24*vg.Length(len(c.Summary.Results))),
		panels: []panel{{chart: c.ratios(), width: 390}},
		notes:  []string{fmt.Sprintf("Means of %d trials. Bars are 95%% confidence intervals.", c.Summary.Trials)},
	}
	if c.Summary.Trials == 1 {
		picture.notes = []string{"One trial, which gives no confidence intervals."}
	}
	if slices.ContainsFunc(c.Summary.Results, func(r bench.Result) bool { return len(r.Curve) > 1 }) {
		picture.panels = append(picture.panels, panel{chart: c.totals(), width: 390})
		picture.notes[0] += " Dashed grey lines mark the optimum in hindsight."
	}
	return picture
}

var optimumStyle = draw.LineStyle{Color: mutedInk, Width: 0.8, Dashes: []vg.Length{3, 3}}

func (c Comparison) ratios() *gonum.Plot {
	results := c.Summary.Results
	values := []float64{1}
	for _, result := range results {
		values = append(values, result.Ratio, result.Low, result.High)
	}
	rows := interval{0.4, float64(len(results)) + 0.8}
	chart := newChart(c.Value+" ÷ optimum", "", spanOf(values...).scaled(1.16), rows)
	chart.Add(lines{optimumStyle, [][]point{{{1, rows.low}, {1, rows.high}}}})

	var names gonum.ConstantTicks
	for k, result := range results {
		row, style := float64(len(results)-k), seriesStyle(k)
		name := printable(result.Algorithm)
		if math.IsNaN(result.Ratio) {
			name += " (no ratio)"
		}
		names = append(names, gonum.Tick{Value: row, Label: name})

		// Curves past the seventh repeat a colour, and the hollow dot says so.
		marker := draw.GlyphStyle{Color: style.Color, Radius: 3, Shape: draw.CircleGlyph{}}
		if style.Dashes != nil {
			marker.Shape, style.Dashes = draw.RingGlyph{}, nil
		}
		chart.Add(
			lines{style, [][]point{{{result.Low, row}, {result.High, row}}}},
			dots{marker, []point{{result.Ratio, row}}, []string{fmt.Sprintf("%#.4g", result.Ratio)}},
		)
	}
	chart.Y.Tick.Marker, chart.Y.Tick.Label.Font.Size = names, 10
	return chart
}

func (c Comparison) totals() *gonum.Plot {
	values := []float64{0, c.Summary.Optimum}
	for _, result := range c.Summary.Results {
		values = append(values, result.Curve...)
	}
	totals := spanOf(values...)
	totals.high = totals.scaled(1.08).high
	steps, span := c.Steps, c.Span
	if span <= 0 {
		steps, span = steps+" (%)", 100
	}

	chart := newChart(steps, c.Value+" so far", interval{0, span}, totals)
	chart.Add(lines{optimumStyle, [][]point{{{0, c.Summary.Optimum}, {span, c.Summary.Optimum}}}})
	for k, result := range c.Summary.Results {
		path := make([]point, len(result.Curve))
		for step, total := range result.Curve {
			path[step] = point{span * (float64(step) / float64(len(path)-1)), total}
		}
		chart.Add(lines{seriesStyle(k), [][]point{path}})
	}
	return chart
}
