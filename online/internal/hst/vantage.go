package hst

import (
	"context"
	"math"
	"slices"
)

// roundingSlack widens the triangle inequality, which floats keep only to
// rounding. Arcs between nearly opposite points are the least accurate.
const roundingSlack = 1e-7

// A vantage is a node of a vantage-point tree. The tree is one slice: the root,
// then the half of the other points that is nearer to it, then the farther half.
type vantage struct {
	point int
	split float64 // the distance from point that parts the two halves
	reach float64 // the largest reach of a point in this subtree
}

func halves(tree []vantage) (near, far []vantage) {
	middle := (len(tree) + 1) / 2
	return tree[1:middle], tree[middle:]
}

// carveByVantage makes the same claims as carveByRows, but skips the points
// that the triangle inequality puts out of a centre's reach.
func (c *carving) carveByVantage(ctx context.Context, s space, centres []int) error {
	tree := make([]vantage, len(centres))
	for i, point := range centres {
		tree[i] = vantage{point: point, reach: math.Inf(1)}
	}
	w := &watch{ctx: ctx}
	arrange(w, s, tree)
	for _, centre := range centres {
		c.visit(w, s, tree, centre)
	}
	return w.err
}

// arrange orders points into a vantage-point tree.
func arrange(w *watch, s space, tree []vantage) {
	if len(tree) < 2 || w.err != nil {
		return
	}
	root, rest := &tree[0], tree[1:]
	for i := 0; i < len(rest) && !w.cancelled(); i++ {
		rest[i].split = s.distance(root.point, rest[i].point)
	}
	slices.SortFunc(rest, func(a, b vantage) int {
		switch {
		case w.cancelled(): // With all equal, the sort soon ends.
		case a.split < b.split:
			return -1
		case a.split > b.split:
			return 1
		}
		return 0
	})
	near, far := halves(tree)
	root.split = far[0].split
	if len(near) > 0 {
		// A point on the rim parts a ball better than one at its middle.
		near[0], near[len(near)-1] = near[len(near)-1], near[0]
	}
	arrange(w, s, near)
	arrange(w, s, far)
}

// visit offers the points of a subtree to centre.
func (c *carving) visit(w *watch, s space, tree []vantage, centre int) {
	if w.cancelled() {
		return
	}
	root := &tree[0]
	distance := s.distance(centre, root.point)
	if distance <= c.reach[root.point] {
		c.claim(root.point, centre, distance)
	}
	root.reach = c.reach[root.point]

	near, far := halves(tree)
	outside := distance - root.split
	slack := float64(roundingSlack * (distance + root.split))
	enter := func(half []vantage, leastDistance float64) {
		if len(half) == 0 {
			return
		}
		if !(leastDistance-slack > half[0].reach) { // also if infinite distances made a NaN
			c.visit(w, s, half, centre)
		}
		if half[0].reach > root.reach {
			root.reach = half[0].reach
		}
	}
	enter(near, outside)
	enter(far, -outside)
}
