package kernel

import (
	"fmt"
	"math"

	"github.com/onmatch/onmatch/internal/base/memory"
	"github.com/onmatch/onmatch/internal/base/roads"
)

// An Edge joins two nodes of a tree or a network. Nodes count from 0.
type Edge struct {
	From, To int
	Length   float64
}

// maxNodes keeps a wrong count from taking all memory.
const maxNodes = 1 << 27

// arcs lists the edges, and unless oneWay their reverses too.
func arcs(edges []Edge, oneWay bool) roads.Arcs {
	return func(visit func(from, to int, length float64)) {
		for _, e := range edges {
			visit(e.From, e.To, e.Length)
			if !oneWay {
				visit(e.To, e.From, e.Length)
			}
		}
	}
}

func checkEdges(nodes int, edges []Edge) error {
	if nodes < 1 {
		return fmt.Errorf("%w: a graph needs at least one node, not %d", ErrInvalid, nodes)
	}
	if nodes > maxNodes {
		return fmt.Errorf("%w: the graph has %d nodes, and the limit is %d", ErrLimit, nodes, maxNodes)
	}
	// A tree keeps the most: about ten words for a node, and two for each end of an edge.
	if bytes := memory.Floats(nodes, 10) + memory.Floats(len(edges), 4); !memory.Fits(bytes) {
		return noRoom(bytes, "a graph of %d nodes and %d edges", nodes, len(edges))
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
