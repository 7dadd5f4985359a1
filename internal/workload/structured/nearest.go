package structured

import (
	"cmp"
	"slices"

	"github.com/onmatch/onmatch/kernel"
)

// nearPairs lists, once, each pair in which either place is among the other's
// k nearest. Costs are squared distances.
func nearPairs(rows, cols []place, k int) (pairs []kernel.Entry) {
	ofRows, ofCols := newTree(rows), newTree(cols)
	reach := make([]neighbour, len(rows)) // each row's k-th nearest
	var found []neighbour
	for i, p := range rows {
		found = ofCols.nearest(p, k, 0, found[:0])
		reach[i] = found[len(found)-1]
		for _, n := range found {
			pairs = append(pairs, kernel.Entry{Row: i, Column: n.index, Cost: n.distance})
		}
	}
	for j, p := range cols {
		found = ofRows.nearest(p, k, 0, found[:0])
		for _, n := range found {
			if byDistance(neighbour{j, n.distance}, reach[n.index]) > 0 {
				pairs = append(pairs, kernel.Entry{Row: n.index, Column: j, Cost: n.distance})
			}
		}
	}
	return pairs
}

func squaredDistance(a, b place) (sum float64) {
	for axis, x := range a {
		sum += float64((x - b[axis]) * (x - b[axis]))
	}
	return sum
}

type neighbour struct {
	index    int
	distance float64
}

func byDistance(a, b neighbour) int {
	return cmp.Or(cmp.Compare(a.distance, b.distance), a.index-b.index)
}

// A tree is a k-d tree whose root is its middle element. It is not the solvers'
// own, so that no input depends on the code that it measures.
type tree []node

type node struct {
	index int
	at    place
}

func newTree(places []place) tree {
	t := make(tree, len(places))
	for i, p := range places {
		t[i] = node{i, p}
	}
	t.split(0)
	return t
}

func (t tree) split(axis int) {
	if len(t) < 2 {
		return
	}
	slices.SortFunc(t, func(a, b node) int { return cmp.Compare(a.at[axis], b.at[axis]) })
	next := (axis + 1) % len(t[0].at)
	t[:len(t)/2].split(next)
	t[len(t)/2+1:].split(next)
}

// nearest merges the tree's places into found, which stays sorted and at most k long.
func (t tree) nearest(p place, k, axis int, found []neighbour) []neighbour {
	if len(t) == 0 {
		return found
	}
	root, near, far := t[len(t)/2], t[:len(t)/2], t[len(t)/2+1:]
	gap, next := p[axis]-root.at[axis], (axis+1)%len(p)
	if gap > 0 {
		near, far = far, near
	}
	found = near.nearest(p, k, next, found)
	if len(found) == k && gap*gap > found[k-1].distance {
		return found
	}
	if n := (neighbour{root.index, squaredDistance(p, root.at)}); len(found) < k || n.distance <= found[k-1].distance {
		at, _ := slices.BinarySearchFunc(found, n, byDistance)
		found = slices.Insert(found, at, n)
		found = found[:min(k, len(found))]
	}
	return far.nearest(p, k, next, found)
}
