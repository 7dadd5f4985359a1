package kernel

import (
	"fmt"
	"slices"

	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/internal/base/twofloat"
)

// NewTree returns the metric of path lengths in a weighted tree. Each edge runs
// from a parent to a child, and the root is the first node that is no child.
// Lengths may be zero. A cycle or a node that is not connected is [ErrInvalid].
func NewTree(nodes int, edges []Edge) (Metric, error) {
	if err := checkEdges(nodes, edges); err != nil {
		return Metric{}, err
	}
	if err := checkAcyclic(nodes, edges); err != nil {
		return Metric{}, err
	}
	isChild := make([]bool, nodes)
	for _, e := range edges {
		isChild[e.To] = true
	}
	root := slices.Index(isChild, false)

	t := &tree{
		parent: slices.Repeat([]int{-1}, nodes), length: make([]float64, nodes),
		depth: make([]twofloat.Sum, nodes), rank: make([]int, nodes),
	}
	neighbours := roads.Into(nodes, arcs(edges, false))
	order := append(make([]int, 0, nodes), root)
	for rank := 0; rank < len(order); rank++ {
		node := order[rank]
		t.rank[node] = rank
		for _, l := range neighbours.Of(node) {
			if l.Node != t.parent[node] {
				t.parent[l.Node], t.length[l.Node], t.depth[l.Node] = node, l.Length, t.depth[node].Add(l.Length)
				order = append(order, l.Node)
			}
		}
	}
	for node, parent := range t.parent {
		if parent < 0 && node != root {
			return Metric{}, fmt.Errorf("%w: no path joins nodes %d and %d, so this is not one tree", ErrInvalid, root, node)
		}
	}
	t.findChains(order)
	return Metric{nodes: t}, nil
}

// Tree returns each node's parent, -1 for the root, and the length of the edge
// to it. Both are nil unless m is a tree with power 1. The caller must not change them.
func (m Metric) Tree() (parent []int, length []float64) {
	if t, ok := m.nodes.(*tree); ok && m.Power() == 1 {
		return t.parent, t.length
	}
	return nil, nil
}

func checkAcyclic(nodes int, edges []Edge) error {
	leader := make([]int, nodes)
	for node := range leader {
		leader[node] = node
	}
	find := func(node int) int {
		for leader[node] != node {
			leader[node] = leader[leader[node]]
			node = leader[node]
		}
		return node
	}
	for k, e := range edges {
		from, to := find(e.From), find(e.To)
		if from == to {
			return fmt.Errorf("%w: edge %d, from node %d to node %d, closes a cycle", ErrInvalid, k, e.From, e.To)
		}
		leader[to] = from
	}
	return nil
}

type tree struct {
	parent []int
	length []float64
	depth  []twofloat.Sum // precise enough that a long edge above two nodes does not blur their distance
	rank   []int          // in breadth-first order
	top    []int          // of the node's chain
}

// findChains joins each node to its largest child, so that any path meets O(log n) chains.
func (t *tree) findChains(order []int) {
	size, largestChild := make([]int, len(order)), slices.Repeat([]int{-1}, len(order))
	for _, node := range slices.Backward(order[1:]) {
		parent := t.parent[node]
		size[node]++
		size[parent] += size[node]
		if largestChild[parent] < 0 || size[node] > size[largestChild[parent]] {
			largestChild[parent] = node
		}
	}
	t.top = make([]int, len(order))
	for _, node := range order {
		t.top[node] = node
		if parent := t.parent[node]; parent >= 0 && largestChild[parent] == node {
			t.top[node] = t.top[parent]
		}
	}
}

func (t *tree) commonAncestor(a, b int) int {
	for t.top[a] != t.top[b] {
		if t.rank[t.top[a]] < t.rank[t.top[b]] {
			a, b = b, a
		}
		a = t.parent[t.top[a]]
	}
	if t.rank[a] < t.rank[b] {
		return a
	}
	return b
}

func (t *tree) distance(a, b int) float64 {
	fork := t.depth[t.commonAncestor(a, b)]
	below := func(node int) float64 { return (t.depth[node].High - fork.High) + (t.depth[node].Low - fork.Low) }
	return below(a) + below(b)
}

func (*tree) name() string                      { return "tree" }
func (*tree) symmetric() bool                   { return true }
func (t *tree) places() (requests, servers int) { return len(t.parent), len(t.parent) }
func (t *tree) towards(servers []int) nodeCosts { return &treePaths{t, servers} }

type treePaths struct {
	tree    *tree
	servers []int
}

func (p *treePaths) at(request, j int) float64 { return p.tree.distance(request, p.servers[j]) }

func (p *treePaths) row(dst []float64, request int) {
	for j, server := range p.servers {
		dst[j] = p.tree.distance(request, server)
	}
}
