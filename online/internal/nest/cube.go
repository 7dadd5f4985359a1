package nest

import "slices"

// A Cube is the bounding cube of some servers, halved on every axis down to the
// last level that has no more cells than there are servers.
type Cube struct {
	*Tree
	// Coordinates are halved, so that the difference of any two is finite.
	halfCorner []float64
	halfSide   float64
	levels     int
}

// NewCube returns the cube of the servers with the given coordinates, one slice
// an axis. There must be a server.
func NewCube(axes [][]float64) *Cube {
	dim, n := len(axes), len(axes[0])
	c := &Cube{halfCorner: make([]float64, dim)}
	for a, axis := range axes {
		c.halfCorner[a] = slices.Min(axis) / 2
		c.halfSide = max(c.halfSide, slices.Max(axis)/2-c.halfCorner[a])
	}
	// Cells are numbered as in a heap with 2^dim children a node.
	parent := []int{-1}
	for c.halfSide > 0 && n>>((c.levels+1)*dim) > 0 {
		c.levels++
		for range 1 << (c.levels * dim) {
			parent = append(parent, (len(parent)-1)>>dim)
		}
	}
	leafOf, place := make([]int, n), make([]float64, dim)
	for server := range leafOf {
		for a, axis := range axes {
			place[a] = axis[server]
		}
		leafOf[server] = c.Cell(place)
	}
	c.Tree = New(parent, leafOf)
	return c
}

// Cell returns the leaf that holds place, after clamping it into the cube.
func (c *Cube) Cell(place []float64) int {
	cellsPerAxis := float64(int(1) << c.levels)
	cell := 0
	for level := c.levels - 1; level >= 0; level-- {
		child := 0
		for a, x := range place {
			offset := (float64(x/2) - c.halfCorner[a]) / c.halfSide * cellsPerAxis
			index := int(min(max(offset, 0), cellsPerAxis-1))
			child = child<<1 | index>>level&1
		}
		cell = cell<<len(place) + 1 + child
	}
	return cell
}
