package plot

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/onmatch/onmatch/kernel"
)

// A Matching is a set of pairs between servers and requests.
type Matching struct {
	Title             string
	Servers, Requests *kernel.Points
	// Pairs are {request, server}, in the order in which they were made.
	Pairs [][2]int
	// ServerIDs and RequestIDs, if set, label the places in a small picture.
	ServerIDs, RequestIDs []string
	// ServerIndex and RequestIndex, if set, give a place's index in its file.
	ServerIndex, RequestIndex func(place int) int
	// Degrees marks places as a latitude and a longitude under any metric.
	Degrees bool
	// Costs, if set, are those of the pairs, and Optimum their best total in hindsight.
	Costs   []float64
	Optimum *float64
}

func (m Matching) serverNames() names  { return names{m.ServerIDs, m.ServerIndex} }
func (m Matching) requestNames() names { return names{m.RequestIDs, m.RequestIndex} }

// Picture is a map of the pairs or, where there can be none, a chart of their costs.
func (m Matching) Picture() *Picture {
	if hasMap(m.Servers) {
		return &Picture{m.Title, m.drawMap}
	}
	return &Picture{m.Title, m.chartCosts}
}

// drawMap spreads places that have one coordinate upwards, in the order of the pairs.
func (m Matching) drawMap(p *page) {
	servers := m.Servers.Len()
	sheet := newSheet(p, "order of arrival", m.Degrees, m.Servers, m.Requests)
	sheet.setIDs(0, m.serverNames())
	sheet.setIDs(servers, m.requestNames())
	paired := make([]bool, len(sheet.places))
	for order, pair := range m.Pairs {
		request, server := servers+pair[0], pair[1]
		paired[request], paired[server] = true, true
		sheet.raise(request, float64(order+1))
		sheet.raise(server, float64(order+1))
		sheet.pairs = append(sheet.pairs, [2]int{request, server})
	}
	layers := []layer{
		{"unused server", pale, draw.BoxGlyph{}, func(k int) bool { return k < servers && !paired[k] }},
		{"server", palette[0], draw.BoxGlyph{}, func(k int) bool { return k < servers && paired[k] }},
		{"request", palette[1], draw.CircleGlyph{}, func(k int) bool { return k >= servers && paired[k] }},
		{"unmatched request", ink, draw.CrossGlyph{}, func(k int) bool { return k >= servers && !paired[k] }},
	}
	size := vg.Point{X: 600, Y: 540}
	p.height, p.panels = size.Y, []panel{sheet.panel(size, layers)}
}
