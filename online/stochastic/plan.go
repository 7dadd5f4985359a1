package stochastic

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync"

	"github.com/onmatch/onmatch/internal/base/parallel"
	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
)

// f is kept in whole multiples of 1/unit. Its sums are then exact, so it is a
// fractional matching without any tolerance, and can be rounded bit by bit.
const (
	unitBits = 24
	unit     = 1 << unitBits

	maxSamples = 10_000_000
)

// A Plan holds the offline statistics f of a graph: for each edge, how often
// the optimum uses it in a run. It is safe for concurrent use.
//
// f is a fractional matching. It sums to at most 1 over a bin, and to at most
// the rate over a type, once the rates are scaled to sum to [Graph.Balls].
type Plan struct {
	graph   *Graph
	samples int
	optimum float64
	// used lists each type's bins with f > 0, by falling f; flow holds their f.
	used adjacency
	flow []uint32

	partitions func() []uint64
	potential  lazy[potential]
}

// NewPlan estimates f by sampling, on all cores. It takes the options
// [WithSamples], [WithSeed], [WithThreads] and [WithProgress].
func NewPlan(ctx context.Context, graph *Graph, opts ...Option) (*Plan, error) {
	s := settingsOf(opts)
	switch {
	case graph.check() != nil:
		return nil, graph.check()
	case s.samples < 0:
		return nil, fmt.Errorf("%w: the number of samples is %d", kernel.ErrInvalid, s.samples)
	case s.samples > maxSamples:
		return nil, fmt.Errorf("%w: %d samples were asked for, and the most is %d", kernel.ErrLimit, s.samples, maxSamples)
	case s.samples == 0:
		s.samples = defaultSamples(graph)
	}
	uses, err := countUses(ctx, graph, s)
	if err != nil {
		return nil, err
	}
	p := &Plan{graph: graph, samples: s.samples}
	p.partitions, p.potential = sync.OnceValue(p.newPartitions), newLazy(p.newPotential)
	if err := p.setFlow(ctx, uses); err != nil {
		return nil, err
	}
	return p, nil
}

func defaultSamples(g *Graph) int {
	const sightings, fewest, workBudget = 4096, 100, 1e9
	// A ball or a bin costs about as much time as looking at this many edges.
	const nodeWork = 16
	work := float64(nodeWork * (1 + int64(g.balls) + int64(g.bins)))
	for y, rate := range g.rates {
		work += float64(min(1, rate) * float64(len(g.binsOf.of(int32(y)))))
	}
	wanted := sightings * max(1, float64(len(g.rates))/float64(max(1, g.balls)))
	return int(max(fewest, min(wanted, workBudget/work, maxSamples)))
}

// countUses returns how many of the samples use each edge. A sample depends only
// on its number, and counts add up in any order, so threads change nothing.
func countUses(ctx context.Context, g *Graph, s settings) ([]uint32, error) {
	if s.threads <= 0 {
		s.threads = runtime.GOMAXPROCS(0)
	}
	seed := seeds.Derive(s.seed, planStream)
	workers := min(s.threads, runtime.NumCPU(), s.samples)
	counts := make([][]uint32, workers)
	progress := progress{report: s.progress, total: s.samples}
	blocks, err := g.blocks.get(ctx)
	if err != nil {
		return nil, err
	}
	err = parallel.Ranges(ctx, workers, 1, workers, func(w, _ int) {
		solver := newSolver(g, blocks)
		counts[w] = make([]uint32, len(g.binsOf.to))
		for n := w; n < s.samples && solver.sample(ctx, seeds.Derive(seed, uint64(n))) == nil; n += workers {
			solver.tally(counts[w])
			if !progress.advance() {
				return
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for _, uses := range counts[1:] {
		for edge, n := range uses {
			counts[0][edge] += n
		}
	}
	return counts[0], nil
}

// progress calls the caller's function from one goroutine at a time.
type progress struct {
	report      func(done, total int)
	mu          sync.Mutex
	done, total int
	panicked    bool
}

// advance counts a sample. It returns false once the function has panicked on
// another goroutine, so that the panic need not wait for the other samples.
func (p *progress) advance() bool {
	if p.report == nil {
		return true
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.panicked {
		return false
	}
	p.done++
	p.panicked = true
	p.report(p.done, p.total)
	p.panicked = false
	return true
}

// setFlow turns counts into f. Where a type came more often in the samples than
// its rate says, its row may overshoot, and is scaled down to the rate.
func (p *Plan) setFlow(ctx context.Context, uses []uint32) error {
	type usedEdge struct {
		bin  int32
		flow uint32
	}
	var row []usedEdge
	var allUses uint64
	binsOf := &p.graph.binsOf
	p.used.start = make([]int32, 1, len(binsOf.start))
	for y := range binsOf.nodes() {
		if y%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		counts := uses[binsOf.start[y]:binsOf.start[y+1]]
		total := sum(counts)
		allUses += total
		perUse := min(unit/float64(p.samples), float64(p.rate(y))/float64(total))

		row = row[:0]
		for k, bin := range binsOf.of(y) {
			if counts[k] > 0 && float64(counts[k])*perUse >= 1 {
				row = append(row, usedEdge{bin, uint32(float64(counts[k]) * perUse)})
			}
		}
		slices.SortFunc(row, func(a, b usedEdge) int { return cmp.Or(cmp.Compare(b.flow, a.flow), cmp.Compare(a.bin, b.bin)) })
		for _, edge := range row {
			p.used.to, p.flow = append(p.used.to, edge.bin), append(p.flow, edge.flow)
		}
		p.used.start = append(p.used.start, int32(len(p.flow)))
	}
	p.optimum = float64(allUses) / float64(p.samples)
	return nil
}

func sum(values []uint32) (total uint64) {
	for _, value := range values {
		total += uint64(value)
	}
	return total
}

// rate returns the rate of a type in units.
func (p *Plan) rate(y int32) uint64 { return uint64(p.graph.rates[y] * unit) }

// row returns the bins that a type uses, and f for each.
func (p *Plan) row(y int32) (bins []int32, flow []uint32) {
	return p.used.of(y), p.flow[p.used.start[y]:p.used.start[y+1]]
}

// Samples returns the number of runs that were sampled.
func (p *Plan) Samples() int { return p.samples }

// Optimum returns the mean number of bins that the optimum filled in them.
func (p *Plan) Optimum() float64 { return p.optimum }

// Fractions yields each edge that has f > 0, with its f. Edges come by type,
// and within a type by falling f.
func (p *Plan) Fractions() iter.Seq2[Edge, float64] {
	return func(yield func(Edge, float64) bool) {
		for y := range p.used.nodes() {
			bins, flow := p.row(y)
			for k, bin := range bins {
				if !yield(Edge{int(y), int(bin)}, float64(flow[k])/unit) {
					return
				}
			}
		}
	}
}
