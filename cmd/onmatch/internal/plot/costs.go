package plot

import (
	"math"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/onmatch/onmatch/kernel"
)

// mostListed is the most pairs that get a named bar each.
const mostListed = 30

// hasMap reports whether two coordinates say much about how near places are.
// Nodes and the rows of a cost table have none.
func hasMap(places *kernel.Points) bool { return places.Axes() != nil && places.Dim() <= 3 }

// chartCosts shows what each pair cost, beside the running total.
func (m Matching) chartCosts(p *page) {
	costs := m.Costs
	if costs == nil {
		for _, pair := range m.Pairs {
			costs = append(costs, m.Servers.Cost(m.Requests.At(pair[0]), pair[1]))
		}
	}
	p.height = 300
	var each *gonum.Plot
	if len(costs) <= mostListed {
		p.height = max(200, 50+16*vg.Length(len(costs)))
		each = m.bars(p, costs)
	} else {
		points := make([]point, len(costs))
		for k, cost := range costs {
			points[k] = point{float64(k + 1), cost}
		}
		each = p.scatter("request, in order of arrival", "cost of its pair", points)
	}

	totals := series{name: "total", style: seriesStyle(0), totals: make([]float64, len(costs)+1)}
	for k, cost := range costs {
		totals.totals[k+1] = totals.totals[k] + cost
	}
	optimum := math.NaN()
	if m.Optimum != nil {
		optimum = *m.Optimum
	}
	p.panels = []panel{{chart: each, width: 440}, runningTotals("requests", "cost", float64(len(costs)), optimum, totals)}
}

func (m Matching) bars(p *page, costs []float64) *gonum.Plot {
	span := scale{}.span(0.08, append([]float64{0}, costs...)...)
	chart := newChart("cost of each request and its server, in order of arrival", "", span, interval{0.4, float64(len(costs)) + 0.6})
	bars := lines{style: draw.LineStyle{Color: palette[0], Width: 9}}
	var rows gonum.ConstantTicks
	for k, pair := range m.Pairs {
		row := float64(len(costs) - k)
		bars.paths = append(bars.paths, []point{{0, row}, {costs[k], row}})
		rows = append(rows, gonum.Tick{Value: row, Label: joined(p.name(m.requestNames(), pair[0]), p.name(m.serverNames(), pair[1]))})
	}
	chart.Add(bars)
	chart.Y.Tick.Marker = rows
	return chart
}

// scatter draws the points, or an even sample of them, on axes that include zero.
func (p *page) scatter(xLabel, yLabel string, points []point) *gonum.Plot {
	stride := p.stride(len(points), mostDots)
	marks := dots{style: draw.GlyphStyle{Color: palette[0], Radius: min(2.5, dotRadius(len(points))), Shape: draw.CircleGlyph{}}}
	xs, ys := []float64{0}, []float64{0}
	for k := 0; k < len(points); k += stride {
		marks.points, xs, ys = append(marks.points, points[k]), append(xs, points[k].x), append(ys, points[k].y)
	}
	chart := newChart(xLabel, yLabel, scale{}.span(0.02, xs...), scale{}.span(0.04, ys...))
	chart.Add(marks)
	return chart
}
