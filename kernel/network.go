package kernel

import (
	"math"
	"slices"
	"sync"

	"github.com/onmatch/onmatch/internal/base/minheap"
)

// NewNetwork returns the metric of shortest paths in a road network. With
// oneWay, an edge can be driven only from From to To. A cost is the way from
// the server to the request, and +Inf if there is none.
//
// Each place that is requested costs one search of the network. A point set
// remembers up to 512 MiB of the results.
func NewNetwork(nodes int, edges []Edge, oneWay bool) (Metric, error) {
	roads, err := newAdjacency(nodes, edges, oneWay)
	if err != nil {
		return Metric{}, err
	}
	return Metric{nodes: &network{roads, nodes, oneWay}}, nil
}

type network struct {
	roads  adjacency
	nodes  int
	oneWay bool
}

func (*network) name() string                      { return "network" }
func (n *network) symmetric() bool                 { return !n.oneWay }
func (n *network) places() (requests, servers int) { return n.nodes, n.nodes }
func (n *network) towards(servers []int) nodeCosts {
	return &routes{network: n, servers: servers, known: map[int][]float64{}}
}

// waysTo returns the length of the shortest way from each server to the request.
func (n *network) waysTo(request int, servers []int) []float64 {
	distance, awaited := slices.Repeat([]float64{math.Inf(1)}, n.nodes), make([]bool, n.nodes)
	missing := 0
	for _, node := range servers {
		if !awaited[node] {
			awaited[node] = true
			missing++
		}
	}
	var frontier minheap.Heap
	distance[request] = 0
	frontier.Push(0, uint64(request))
	for missing > 0 && frontier.Len() > 0 {
		d, node := frontier.Pop()
		if d > distance[node] {
			continue
		}
		if awaited[node] {
			missing--
		}
		for _, l := range n.roads.into(int(node)) {
			if offer := d + l.length; offer < distance[l.node] {
				distance[l.node] = offer
				frontier.Push(offer, uint64(l.node))
			}
		}
	}
	ways := make([]float64, len(servers))
	for j, node := range servers {
		ways[j] = distance[node]
	}
	return ways
}

// routes remembers the ways from a list of servers to the places requested so far.
type routes struct {
	network *network
	servers []int

	mu    sync.RWMutex
	known map[int][]float64
}

func (r *routes) to(request int) []float64 {
	r.mu.RLock()
	ways, found := r.known[request]
	r.mu.RUnlock()
	if found {
		return ways
	}
	ways = r.network.waysTo(request, r.servers)

	const maxRemembered = 512 << 20 / 8
	r.mu.Lock()
	defer r.mu.Unlock()
	for arbitrary := range r.known {
		if len(r.known) < maxRemembered/max(len(ways), 1) {
			break
		}
		delete(r.known, arbitrary)
	}
	r.known[request] = ways
	return ways
}

func (r *routes) at(request, j int) float64      { return r.to(request)[j] }
func (r *routes) row(dst []float64, request int) { copy(dst, r.to(request)) }
