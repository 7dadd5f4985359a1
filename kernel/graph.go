package kernel

import (
	"fmt"
	"math"
)

// An Edge joins two nodes of a tree or a network. Nodes count from 0.
type Edge struct {
	From, To int
	Length   float64
}

// maxNodes keeps a wrong count from taking all memory.
const maxNodes = 1 << 27

// adjacency lists the edges that end at each node.
type adjacency struct {
	start []int
	links []link
}

type link struct {
	node   int
	length float64
}

func (a adjacency) into(node int) []link { return a.links[a.start[node]:a.start[node+1]] }

func newAdjacency(nodes int, edges []Edge, oneWay bool) (adjacency, error) {
	if err := checkEdges(nodes, edges); err != nil {
		return adjacency{}, err
	}
	eachArc := func(visit func(from, to int, length float64)) {
		for _, e := range edges {
			visit(e.From, e.To, e.Length)
			if !oneWay {
				visit(e.To, e.From, e.Length)
			}
		}
	}
	a := adjacency{start: make([]int, nodes+1)}
	eachArc(func(_, to int, _ float64) { a.start[to]++ })
	for node := range nodes {
		a.start[node+1] += a.start[node]
	}
	a.links = make([]link, a.start[nodes])
	eachArc(func(from, to int, length float64) {
		a.start[to]--
		a.links[a.start[to]] = link{from, length}
	})
	return a, nil
}

func checkEdges(nodes int, edges []Edge) error {
	if nodes < 1 {
		return fmt.Errorf("%w: a graph needs at least one node, not %d", ErrInvalid, nodes)
	}
	if nodes > maxNodes {
		return fmt.Errorf("%w: the graph has %d nodes, and the limit is %d", ErrLimit, nodes, maxNodes)
	}
	total := 0.0
	for k, e := range edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= nodes {
			return fmt.Errorf("%w: edge %d joins %d and %d, but the nodes are 0 to %d", ErrInvalid, k, e.From, e.To, nodes-1)
		}
		if !(e.Length >= 0) || math.IsInf(e.Length, 1) {
			return fmt.Errorf("%w: edge %d has length %g", ErrInvalid, k, e.Length)
		}
		total += e.Length
	}
	if math.IsInf(total, 1) {
		return fmt.Errorf("%w: the sum of the edges' lengths overflows", ErrInvalid)
	}
	return nil
}
