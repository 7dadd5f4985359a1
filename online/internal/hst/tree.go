package hst

// A Tree is a rooted tree in which points stand. Node 0 is the root, and every
// node has a higher number than its parent.
type Tree struct {
	Parent []int     // -1 at the root
	Length []float64 // of the edge to the parent; 0 at the root
	NodeOf []int     // by point
}

// Distance returns the length of the path between points i and j.
func (t *Tree) Distance(i, j int) float64 {
	total := 0.0
	for u, v := t.NodeOf[i], t.NodeOf[j]; u != v; u = t.Parent[u] {
		if u < v {
			u, v = v, u
		}
		total += t.Length[u]
	}
	return total
}

// Height returns the most edges on a path down from the root.
func (t *Tree) Height() int {
	depth := make([]int, len(t.Parent))
	height := 0
	for v := 1; v < len(depth); v++ {
		depth[v] = depth[t.Parent[v]] + 1
		height = max(height, depth[v])
	}
	return height
}
