package kernel

import (
	"context"

	"github.com/onmatch/onmatch/internal/base/roads"
)

// NewNetwork returns the metric of shortest paths in a road network. With
// oneWay, an edge can be driven only from From to To. A cost is the way from
// the server to the request, and +Inf if there is none.
//
// Each place that is requested costs at most one search of the network, or a
// few short ones. A point set remembers up to 512 MiB of the results.
func NewNetwork(nodes int, edges []Edge, oneWay bool) (Metric, error) {
	if err := checkEdges(nodes, edges); err != nil {
		return Metric{}, err
	}
	return Metric{nodes: &network{roads.NewNetwork(nodes, arcs(edges, oneWay), oneWay), oneWay}}, nil
}

type network struct {
	roads  *roads.Network
	oneWay bool
}

func (*network) name() string                      { return "network" }
func (n *network) symmetric() bool                 { return !n.oneWay }
func (n *network) places() (requests, servers int) { return n.roads.Nodes(), n.roads.Nodes() }
func (n *network) towards(servers []int) nodeCosts { return routes{n.roads.NewSites(servers)} }

// routes are the ways from a list of servers.
type routes struct{ sites *roads.Sites }

func (r routes) at(request, j int) float64 {
	distance, _ := r.sites.Distance(context.Background(), request, j) // Only a context can fail it.
	return distance
}

func (r routes) row(dst []float64, request int) {
	row, _ := r.sites.Row(context.Background(), request)
	copy(dst, row)
}

// Embedded under these private names, they let the module's own packages
// search the roads, and add nothing to the API.
type (
	roadHandle = roads.Handle
	roadPair   = roads.Pair
)

func holdRoads(costs nodeCosts) roadHandle {
	r, _ := costs.(routes)
	return roads.Hold(r.sites)
}

func pairRoads(rows, cols *Points) roadPair { return roads.Between(roads.Of(rows), roads.Of(cols)) }
