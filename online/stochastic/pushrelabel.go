package stochastic

import (
	"context"
	"math"
	"slices"
)

const (
	// stuck is the label of a type or a bin from which no free bin is in reach.
	stuck = math.MaxInt32 - 1
	// shortList is the most bins that are as quick to scan as to skip.
	shortList = 16
)

// pushRelabel is the solver's last stage.
//
// A bin's label is at most the number of balls that must move to empty it, so 0
// means free. A waiting ball takes its neighbour of least label, and the ball
// that was there waits next. Labels only rise. From time to time a search from
// the free bins makes them exact, which also exposes the balls that can never
// be placed.
type pushRelabel struct {
	*solver
	labels []int32
	scans  []scan

	// The rest serves the search. firstBin and nextBin list each type's bins,
	// and unreached is 1 for a type with balls that it has yet to find.
	firstBin, nextBin []int32
	unreached         []uint8
	frontier, reached []int32
	presentTypes      adjacency
}

// A scan is a type's progress through its list of bins.
type scan struct {
	// label is at most the least label in the list.
	label  int32
	resume int32
}

// finish takes over a solver's matching, and makes it maximum.
func (p *pushRelabel) finish(ctx context.Context, s *solver) {
	if p.solver == nil {
		bins, types := len(s.seats), len(s.types)
		*p = pushRelabel{
			solver: s, labels: make([]int32, bins), scans: make([]scan, types),
			firstBin: make([]int32, types), nextBin: make([]int32, bins), unreached: make([]uint8, types),
			frontier: make([]int32, 0, bins), reached: make([]int32, types+1),
		}
	}
	typesOf, err := p.typesOfBins(ctx)
	if err != nil {
		return
	}
	for searchAt := 0; p.mayImprove() && ctx.Err() == nil; p.pushWaiting(ctx) {
		if p.work >= searchAt {
			// A push spends about three times as long on an edge as the search
			// does, so this gives them equal shares of the time.
			before := p.work
			p.makeExact(ctx, typesOf)
			searchAt = p.work + (p.work-before)/3
		}
	}
	for _, y := range p.present {
		p.unreached[y] = 0
	}
}

// pushWaiting gives each waiting ball one turn. Those they evict wait next.
func (p *pushRelabel) pushWaiting(ctx context.Context) {
	var buffer [batchSize]push
	evicted := p.waiting[:0]
	for batch := range slices.Chunk(p.waiting, batchSize) {
		if ctx.Err() != nil {
			return
		}
		if p.large {
			p.preload(batch)
		}
		// Choices read only labels, so the seats can change hands afterwards,
		// where their cache misses overlap.
		for _, push := range p.choose(buffer[:0], batch) {
			if p.free.has(push.bin) {
				p.fill(push.bin, push.seat)
				continue
			}
			evicted = append(evicted, p.seats[push.bin].typ)
			p.seats[push.bin] = push.seat
		}
	}
	p.waiting = evicted
}

type push struct {
	bin  int32
	seat seat
}

// choose appends a push for each ball that is not stuck, and relabels its bin.
func (p *pushRelabel) choose(pushes []push, batch []int32) []push {
	binsOf := &p.graph.binsOf
	for _, y := range batch {
		scan, bins := &p.scans[y], binsOf.of(y)
		if scan.label == stuck {
			continue
		}
		if runnerUp := p.seekLowest(scan, bins); scan.label != stuck {
			bin := bins[scan.resume]
			p.labels[bin] = min(runnerUp+1, stuck)
			pushes = append(pushes, push{bin, seat{y, binsOf.start[y] + scan.resume}})
		}
	}
	return pushes
}

// preload reads what choose will read, as [solver.preload] does for add.
func (p *pushRelabel) preload(batch []int32) {
	binsOf := &p.graph.binsOf
	read := binsOf.preload(batch)
	for _, y := range batch {
		read += p.scans[y].label
		bins := binsOf.of(y)
		for _, bin := range bins[:min(len(bins), shortList)] {
			read += p.labels[bin]
		}
	}
	p.preloaded = read
}

// seekLowest moves a scan to a bin of the least label, and raises its own label
// to that. It returns a lower bound on the labels of the other bins.
func (p *pushRelabel) seekLowest(scan *scan, bins []int32) (runnerUp int32) {
	labels := p.labels
	// A long list is worth a short cut, since many of its bins tend to tie.
	if len(bins) > shortList {
		for k := scan.resume; int(k) < len(bins); k++ {
			if labels[bins[k]] <= scan.label {
				p.work += int(k - scan.resume + 1)
				scan.resume = k
				return scan.label
			}
		}
	}
	// A key is a label and then a position, so that the least needs no branch.
	least, second := uint64(stuck)<<32, uint64(stuck)<<32
	for k, bin := range bins {
		key := uint64(labels[bin])<<32 | uint64(k)
		second = min(second, max(least, key))
		least = min(least, key)
	}
	p.work += len(bins)
	scan.label, scan.resume = int32(least>>32), int32(uint32(least))
	return int32(second >> 32)
}

// makeExact sets every label by a breadth-first search from the free bins.
func (p *pushRelabel) makeExact(ctx context.Context, typesOf *adjacency) {
	labels := p.labels
	for _, y := range p.present {
		p.scans[y], p.firstBin[y], p.unreached[y] = scan{}, none, 1
	}
	frontier := p.frontier[:0]
	for bin := range int32(len(labels)) {
		if p.free.has(bin) {
			labels[bin], frontier = 0, append(frontier, bin)
			continue
		}
		owner := p.seats[bin].typ
		labels[bin], p.nextBin[bin], p.firstBin[owner] = stuck, p.firstBin[owner], bin
	}
	p.work += len(labels) + len(p.present)

	for label := int32(1); len(frontier) > 0; label++ {
		reached := p.reached[:0]
		for batch := range slices.Chunk(frontier, batchSize) {
			if ctx.Err() != nil {
				return
			}
			reached = p.reach(reached, typesOf, batch)
		}
		frontier = frontier[:0]
		for _, y := range reached {
			for bin := p.firstBin[y]; bin != none; bin = p.nextBin[bin] {
				labels[bin], frontier = label, append(frontier, bin)
			}
		}
	}
}

// reach appends the types of the bins that the search has yet to find.
func (p *pushRelabel) reach(reached []int32, typesOf *adjacency, bins []int32) []int32 {
	if p.large {
		p.preloaded = typesOf.preload(bins)
	}
	unreached, count := p.unreached, len(reached)
	reached = reached[:cap(reached)]
	for _, bin := range bins {
		neighbours := typesOf.of(bin)
		p.work += len(neighbours)
		for _, y := range neighbours {
			// Every type is written and only a new one kept, with no branch to mispredict.
			reached[count] = y
			count += int(unreached[y])
			unreached[y] = 0
		}
	}
	return reached[:count]
}

// typesOfBins lists for each bin at least the adjacent types that are present.
// When those are a small part of the graph, listing only them is cheaper.
func (p *pushRelabel) typesOfBins(ctx context.Context) (*adjacency, error) {
	const smallPart = 8
	binsOf := &p.graph.binsOf
	if p.presentEdges > len(binsOf.to)/smallPart {
		return p.graph.typesOf.get(ctx)
	}
	p.presentTypes.group(len(p.labels), func(link func(from, to int32)) {
		for _, y := range p.present {
			for _, bin := range binsOf.of(y) {
				link(bin, y)
			}
		}
	})
	return &p.presentTypes, nil
}
