package input

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// A Graph is a tree or a road network whose nodes have names.
type Graph struct {
	Metric kernel.Metric

	path  string
	nodes labels
	// numbered is the node count of a DIMACS file, whose nodes are 1 to that.
	numbered int
}

func (g *Graph) node(name string) (int, error) {
	if number, found := g.nodes.find(name); found {
		return number, nil
	}
	if number, err := strconv.Atoi(canonical(name)); err == nil && 1 <= number && number <= g.numbered {
		return number - 1, nil
	}
	return 0, fmt.Errorf("is not a node of %s", g.path)
}

// readEdges reads a table of two node columns and a length. accept may refuse an edge.
func (g *Graph) readEdges(s *source, from, to string, accept func(t *table, e kernel.Edge) error) ([]kernel.Edge, error) {
	var columns []int
	t := newTable(s)
	if err := t.findHeader(func(h *header) { columns = h.inOrder(from, to, "length") }); err != nil {
		return nil, err
	}
	var edges []kernel.Edge
	err := t.each(func() error {
		if from == "parent" && t.cell(columns[0]) == "" && t.cell(columns[1]) != "" && strings.Trim(t.cell(columns[2]), "0.,") == "" {
			g.nodes.add(t.cell(columns[1])) // the root's own row
			return nil
		}
		for _, column := range columns[:2] {
			if _, err := t.text(column); err != nil {
				return err
			}
		}
		length, err := t.amount(columns[2])
		if err != nil {
			return err
		}
		edges = append(edges, kernel.Edge{From: g.nodes.add(t.cell(columns[0])), To: g.nodes.add(t.cell(columns[1])), Length: length})
		return accept(t, edges[len(edges)-1])
	})
	if err == nil && len(g.nodes.names) == 0 {
		err = s.invalidf("the file has no edges")
	}
	g.nodes.warnOfTwins(s.File)
	return edges, err
}

// ReadTree reads a table of parent, child and length.
func ReadTree(f File) (*Graph, error) {
	s, err := open(f)
	if err != nil {
		return nil, err
	}
	defer s.close()
	g := &Graph{path: f.Path}
	var joined forest
	edges, err := g.readEdges(s, "parent", "child", func(t *table, e kernel.Edge) error {
		if !joined.join(e.From, e.To) {
			return t.fault(-1, fmt.Sprintf("the edge from %s to %s closes a cycle, so this is no tree; --network allows cycles",
				quote(g.nodes.names[e.From]), quote(g.nodes.names[e.To])))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for node, name := range g.nodes.names {
		if joined.root(node) != joined.root(0) {
			return nil, f.invalidf("no path joins %s to %s, so this is no tree", quote(g.nodes.names[0]), quote(name))
		}
	}
	g.Metric, err = kernel.NewTree(len(g.nodes.names), edges)
	return g, err
}

// A forest is a union-find structure that grows as nodes are mentioned.
type forest []int

func (f *forest) root(node int) int {
	for len(*f) <= node {
		*f = append(*f, len(*f))
	}
	up := *f
	for up[node] != node {
		up[node] = up[up[node]]
		node = up[node]
	}
	return node
}

// join reports false if a and b are joined already.
func (f *forest) join(a, b int) bool {
	a, b = f.root(a), f.root(b)
	(*f)[b] = a
	return a != b
}

// ReadNetwork reads a table of two-way roads, or the one-way arcs of a DIMACS
// file. With reversed, every arc is turned round.
func ReadNetwork(f File, reversed bool) (*Graph, error) {
	s, err := open(f)
	if err != nil {
		return nil, err
	}
	defer s.close()
	g := &Graph{path: f.Path}
	var edges []kernel.Edge
	oneWay := s.isDIMACS()
	if oneWay {
		g.numbered, edges, err = readDIMACS(s)
	} else {
		edges, err = g.readEdges(s, "from", "to", func(*table, kernel.Edge) error { return nil })
	}
	if err != nil {
		return nil, err
	}
	if oneWay && reversed {
		for k, e := range edges {
			edges[k].From, edges[k].To = e.To, e.From
		}
	}
	g.Metric, err = kernel.NewNetwork(g.numbered+len(g.nodes.names), edges, oneWay)
	return g, err
}
