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
	// ServerIDs and RequestIDs, if set, label the places on a small map.
	ServerIDs, RequestIDs []string
}

// Picture shows the places, and joins each pair. Places with one coordinate,
// and nodes, are spread upwards in the order of the pairs.
func (m Matching) Picture() *Picture {
	servers := m.Servers.Len()
	sheet := newSheet("order of arrival", m.Servers, m.Requests)
	sheet.setIDs(0, m.ServerIDs)
	sheet.setIDs(servers, m.RequestIDs)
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
	panels := []panel{sheet.panel(size, layers)}
	return &Picture{title: m.Title, height: size.Y, panels: panels, notes: sheet.notes}
}
