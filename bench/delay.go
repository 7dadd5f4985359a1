package bench

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/onmatch/onmatch/internal/base/unfused"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay"
)

// DelayKinds returns the names that [GenerateDelayed] accepts.
func DelayKinds() []string {
	return []string{"poisson", "poisson-sides", "lower-bound", "lower-bound-sides"}
}

// GenerateDelayed returns a stream of requests that may wait, made for a wait
// cost of 1. A kind that ends in "-sides" has sides.
//
//   - poisson: n [Poisson] arrivals at rate 100.
//   - lower-bound: a [LowerBound] on n points, rounded up to an even number, with
//     r = 4, ρ = 4 and a = 1/16, at which waiting pays. It has about 1.3 n requests.
func GenerateDelayed(kind string, n int, seed uint64) (*delay.Stream, error) {
	switch family, sides := strings.CutSuffix(kind, "-sides"); family {
	case "poisson":
		return Poisson{Requests: n, Rate: 100, Sides: sides}.Generate(seed)
	case "lower-bound":
		return LowerBound{Points: n + n%2, Phases: 5, Decay: 4, Budget: 1.0 / 16, Sides: sides}.Generate(seed)
	}
	return nil, fmt.Errorf("%w: unknown workload %q; the kinds are %s", kernel.ErrInvalid, kind, strings.Join(DelayKinds(), ", "))
}

// Poisson describes requests that arrive independently at a steady rate, at
// uniformly random places.
type Poisson struct {
	Requests int
	Rate     float64 // the mean number of arrivals in a unit of time
	Sides    bool    // puts a random half of the requests on each side
	// TreeHeight, from 1 to 20, puts them at the leaves of a full binary tree with
	// edges of length 1. With 0 they are in the unit square.
	TreeHeight int
}

// Generate draws a stream.
func (p Poisson) Generate(seed uint64) (*delay.Stream, error) {
	if err := checkStreamSize(p.Requests); err != nil {
		return nil, err
	}
	if !(p.Rate > 0) || !isFinite(p.Rate) {
		return nil, fmt.Errorf("%w: the rate of arrivals is %v, and must be positive and finite", kernel.ErrInvalid, p.Rate)
	}
	rng := synthetic.Rand(seed)
	places, err := p.drawPlaces(rng)
	if err != nil {
		return nil, err
	}
	stream := &delay.Stream{Places: places, Times: make([]float64, p.Requests)}
	now := 0.0
	for i := range stream.Times {
		now += rng.ExpFloat64() / p.Rate
		stream.Times[i] = now
	}
	if p.Sides {
		for _, rank := range rng.Perm(p.Requests) {
			stream.Sides = append(stream.Sides, delay.Left+delay.Side(rank%2))
		}
	}
	return stream, nil
}

func (p Poisson) drawPlaces(rng *rand.Rand) (*kernel.Points, error) {
	const tallest = 20
	if p.TreeHeight == 0 {
		return synthetic.Cube(rng, 2).Points(kernel.Euclidean, p.Requests)
	}
	if p.TreeHeight < 0 || p.TreeHeight > tallest {
		return nil, fmt.Errorf("%w: the height of the tree is %d, and must be from 0 to %d", kernel.ErrInvalid, p.TreeHeight, tallest)
	}
	leaves := 1 << p.TreeHeight
	edges := make([]kernel.Edge, 2*leaves-2)
	for e := range edges {
		edges[e] = kernel.Edge{From: e / 2, To: e + 1, Length: 1}
	}
	tree, err := kernel.NewTree(len(edges)+1, edges)
	if err != nil {
		return nil, err
	}
	nodes := make([]float64, p.Requests)
	for i := range nodes {
		nodes[i] = float64(leaves - 1 + rng.IntN(leaves))
	}
	return kernel.NewPoints(tree, 1, nodes)
}

// LowerBound describes the hard inputs of Azar, Chiplunkar and Kaplan, section 4.
//
// Requests come in phases, on equally spaced points of the unit interval. The
// first phase has one at every point. Each later one follows a random pause, and
// is thinner the longer that was, so no rule knows how many to keep waiting.
// The paper's r, ρ and a degenerate at usable sizes, so they are free here.
type LowerBound struct {
	Points int     // n, an even number
	Phases int     // r + 1; there are fewer if the points run out
	Decay  float64 // ρ ≥ 2: a phase has 2/ρ² to 2/ρ times the requests of the last
	Budget float64 // a > 0: a phase's partners can wait for it at a cost of 2a
	Sides  bool    // makes the requests of a phase alternate between the sides
}

// Generate draws a stream. Without sides its optimum is at most 2ar + 1.
func (b LowerBound) Generate(seed uint64) (*delay.Stream, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	rng := synthetic.Rand(seed)
	var stream delay.Stream
	var places []float64
	surplus := make([]int, b.Points+1)
	now, count, stride := 0.0, b.Points, 1
	for range b.Phases {
		for k := 1; k <= count; k++ {
			places = append(places, float64(k*stride)/float64(b.Points))
			stream.Times = append(stream.Times, now)
		}
		if err := checkStreamSize(len(places)); err != nil {
			return nil, err
		}
		if b.Sides {
			stream.Sides = append(stream.Sides, alternateSides(surplus, count, stride)...)
		}
		pause, next := b.drawPause(rng, count)
		if next == 0 {
			break
		}
		now, count, stride = now+pause, next, stride*(count/next)
	}
	var err error
	if stream.Places, err = kernel.NewPoints(kernel.Euclidean, 1, places); err != nil {
		return nil, err
	}
	return &stream, nil
}

// drawPause returns the time from a phase of count requests to the next, and
// the size of that one.
func (b LowerBound) drawPause(rng *rand.Rand, count int) (pause float64, next int) {
	thinning := unfused.Pow(b.Decay, 1+rng.Float64())
	return b.Budget * thinning / float64(count), 2 * int(float64(count)/thinning)
}

// alternateSides gives sides to a phase at every stride-th point, and adds them
// to surplus, which holds Left less Right up to each point.
//
// The paper shows only that a good first side exists. The one that opposes the
// surplus so far adds at most 1 to its mean square, which gives the same O(√r).
func alternateSides(surplus []int, count, stride int) []delay.Side {
	inGap := func(point int) bool { return point/stride%2 == 1 && point < count*stride }
	overlap := 0
	for point, s := range surplus {
		if inGap(point) {
			overlap += s
		}
	}
	order, sign := [...]delay.Side{delay.Left, delay.Right}, 1
	if overlap > 0 {
		order, sign = [...]delay.Side{delay.Right, delay.Left}, -1
	}
	for point := range surplus {
		if inGap(point) {
			surplus[point] += sign
		}
	}
	sides := make([]delay.Side, count)
	for k := range sides {
		sides[k] = order[k%2]
	}
	return sides
}

func (b LowerBound) check() error {
	switch {
	case b.Points%2 != 0:
		return fmt.Errorf("%w: the number of points is %d, and must be even", kernel.ErrInvalid, b.Points)
	case b.Phases < 1:
		return fmt.Errorf("%w: the number of phases is %d, and must be at least 1", kernel.ErrInvalid, b.Phases)
	case !(b.Decay >= 2) || !isFinite(b.Decay):
		return fmt.Errorf("%w: the decay is %v, and must be finite and at least 2", kernel.ErrInvalid, b.Decay)
	case !(b.Budget > 0) || !isFinite(b.Budget):
		return fmt.Errorf("%w: the budget is %v, and must be positive and finite", kernel.ErrInvalid, b.Budget)
	}
	return checkStreamSize(b.Points)
}

func checkStreamSize(n int) error {
	if n < 1 {
		return fmt.Errorf("%w: a workload needs at least 1 request, not %d", kernel.ErrInvalid, n)
	}
	if n > maxWorkloadSize {
		return fmt.Errorf("%w: a generated workload has at most %d requests, not %d", kernel.ErrLimit, maxWorkloadSize, n)
	}
	return nil
}
