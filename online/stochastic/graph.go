package stochastic

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
)

// The limits keep every index within an int32.
const (
	maxNodes = 100_000_000
	maxEdges = 1_000_000_000
	maxBalls = 100_000_000
)

// An Edge lets balls of a type fill a bin. Both count from 0.
type Edge struct{ Type, Bin int }

// A Graph holds the types of balls, their rates, and the bins that they may
// fill. It is safe for concurrent use.
type Graph struct {
	bins, balls int
	// rates are scaled to sum to balls, as the paper assumes.
	rates []float64
	// copies is the number of equal types, of rate at most 1, that each type
	// stands for. Being equal, they share their edges and their statistics.
	copies     []int32
	wholeRates bool
	// demand is the rate of the balls that are adjacent to each bin.
	demand []float32

	binsOf   adjacency
	typesOf  lazy[adjacency]
	blocks   lazy[blockLists]
	arrivals aliasTable
	solvers  sync.Pool
}

// NewGraph returns the graph with one type for each rate. A rate is the number
// of balls of that type to expect, and may be zero. Edges may repeat, and a
// type or a bin need have none.
//
// The error wraps [kernel.ErrInvalid] for a rate that is negative or not
// finite, or an edge out of range. It wraps [kernel.ErrLimit] past 100 million
// types, bins or balls, or 1,000 million edges.
func NewGraph(rates []float64, bins int, edges []Edge) (*Graph, error) {
	if err := checkShape(len(rates), bins, edges); err != nil {
		return nil, err
	}
	total, err := totalRate(rates)
	if err != nil {
		return nil, err
	}
	g := &Graph{
		bins: bins, balls: int(math.Round(total)), wholeRates: true,
		rates: make([]float64, len(rates)), copies: make([]int32, len(rates)),
		demand: make([]float32, bins), binsOf: groupByType(len(rates), edges),
	}
	for y, rate := range rates {
		if g.balls > 0 {
			g.rates[y] = rate * (float64(g.balls) / total)
		}
		for _, bin := range g.binsOf.of(int32(y)) {
			g.demand[bin] += float32(g.rates[y])
		}
		g.copies[y] = int32(max(1, math.Ceil(rate)))
		g.wholeRates = g.wholeRates && rate == math.Floor(rate)
	}
	g.arrivals = newAliasTable(g.rates, float64(g.balls))
	g.typesOf = newLazy(func(ctx context.Context) *adjacency { return g.binsOf.transposed(ctx, bins) })
	g.blocks = newLazy(func(ctx context.Context) *blockLists { return newBlockLists(ctx, &g.binsOf) })
	return g, nil
}

func checkShape(types, bins int, edges []Edge) error {
	if bins < 0 {
		return fmt.Errorf("%w: the number of bins is %d", kernel.ErrInvalid, bins)
	}
	if types > maxNodes || bins > maxNodes || len(edges) > maxEdges {
		return fmt.Errorf("%w: the graph has %d types, %d bins and %d edges; the most is %d, %d and %d",
			kernel.ErrLimit, types, bins, len(edges), maxNodes, maxNodes, maxEdges)
	}
	for k, edge := range edges {
		if edge.Type < 0 || edge.Type >= types || edge.Bin < 0 || edge.Bin >= bins {
			return fmt.Errorf("%w: edge %d joins type %d to bin %d, but there are %d types and %d bins",
				kernel.ErrInvalid, k, edge.Type, edge.Bin, types, bins)
		}
	}
	return nil
}

func totalRate(rates []float64) (float64, error) {
	var total float64
	for y, rate := range rates {
		if math.IsNaN(rate) || math.IsInf(rate, 0) || rate < 0 {
			return 0, fmt.Errorf("%w: the rate of type %d is %v, and must be finite and at least 0", kernel.ErrInvalid, y, rate)
		}
		total += rate
	}
	if total > maxBalls {
		return 0, fmt.Errorf("%w: the rates sum to %g balls, and the most is %d", kernel.ErrLimit, total, maxBalls)
	}
	return total, nil
}

// Dims returns the numbers of types, bins and distinct edges.
func (g *Graph) Dims() (types, bins, edges int) { return len(g.rates), g.bins, len(g.binsOf.to) }

// Balls returns how many balls arrive in a run: the sum of the rates, rounded.
func (g *Graph) Balls() int { return g.balls }

// WholeRates reports whether every rate is a whole number, as the guarantee of
// [TwoMatchings] requires.
func (g *Graph) WholeRates() bool { return g.wholeRates }

// Draw returns the types of the balls of one random run.
func (g *Graph) Draw(seed uint64) []int {
	var source rand.PCG
	seeds.Reset(&source, seeds.Derive(seed, arrivalStream))
	balls := make([]int, g.balls)
	for k := range balls {
		balls[k] = int(g.arrivals.draw(source.Uint64()))
	}
	return balls
}

// Optimum returns the most bins that balls of the given types can fill, when
// all are known in advance.
func (g *Graph) Optimum(ctx context.Context, balls []int) (int, error) {
	if err := g.check(); err != nil {
		return 0, err
	}
	s, warm := g.solvers.Get().(*solver)
	if !warm {
		blocks, err := g.blocks.get(ctx)
		if err != nil {
			return 0, err
		}
		s = newSolver(g, blocks)
	}
	defer g.solvers.Put(s)
	s.reset(0)
	for k, typ := range balls {
		if err := g.checkType(typ); err != nil {
			return 0, err
		}
		if k%checkEvery == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		s.add(int32(typ))
	}
	err := s.complete(ctx)
	return s.filled, err
}

func (g *Graph) check() error {
	switch {
	case g == nil:
		return fmt.Errorf("%w: the graph is nil", kernel.ErrInvalid)
	case g.blocks.slot == nil:
		return fmt.Errorf("%w: the graph was not made by NewGraph", kernel.ErrInvalid)
	}
	return nil
}

func (g *Graph) checkType(typ int) error {
	if typ < 0 || typ >= len(g.rates) {
		return fmt.Errorf("%w: a ball has type %d, but there are %d types", kernel.ErrInvalid, typ, len(g.rates))
	}
	return nil
}

// groupByType lists each type's distinct bins in rising order.
func groupByType(types int, edges []Edge) adjacency {
	var lists adjacency
	lists.group(types, func(link func(from, to int32)) {
		for _, edge := range edges {
			link(int32(edge.Type), int32(edge.Bin))
		}
	})
	distinct := adjacency{start: make([]int32, 1, types+1), to: lists.to[:0]}
	for y := range int32(types) {
		bins := lists.of(y)
		slices.Sort(bins)
		distinct.to = append(distinct.to, slices.Compact(bins)...)
		distinct.start = append(distinct.start, int32(len(distinct.to)))
	}
	return distinct
}
