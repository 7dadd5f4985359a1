package presolve

import (
	"context"
	"math"
	"slices"

	"github.com/onmatch/onmatch/internal/core/precision"
	"github.com/onmatch/onmatch/internal/core/shortlist"
	"github.com/onmatch/onmatch/kernel"
)

const (
	// One item in sampledOneIn is in the sample whose duals come first.
	sampledOneIn = 8
	// Such duals send about √(sampledOneIn·items·hubs) items to the wrong hub.
	// The working set is doubtFactor times as large.
	doubtFactor = 2
	// leastSifted is the fewest items for which sifting pays.
	leastSifted = 600
)

// IsThin reports whether one side is so much longer that sifting pays.
func (p *Problem) IsThin() bool {
	return max(len(p.Supply), len(p.Demand)) >= max(leastSifted, 2*p.workingSet()) && shortlist.SparseOf(p.Costs) == nil
}

func (p *Problem) workingSet() int {
	return int(doubtFactor * math.Sqrt(sampledOneIn*float64(len(p.Supply))*float64(len(p.Demand))))
}

// A sifter solves a thin problem: a few hubs on one side, and many items on the other.
type sifter struct {
	*Presolver
	problem      *Problem
	itemsAreRows bool
	hubs, items  []int64
	// exit is what an item pays to go to no hub. It counts as one more hub, of dual 0.
	exit float64
	// costsOf returns the costs of an item at the hubs, still to be multiplied by the sign.
	costsOf func(item int) []float64

	guess  []float64 // the hubs' duals by the sample
	choice []choice  // by item, under those
}

// A choice is an item's best hub, the cost there, and how much worse the next best is.
type choice struct {
	cost, margin float64
	hub          int32
	doubtful     bool
}

// sift solves a thin problem by sifting (Bixby, Gregory, Lustig, Marsten and Shanno
// 1992). The duals of a sample leave most items no doubt about their hub. Those
// are sent there, and only the rest is solved. If the duals of that solve
// contradict an item, it joins the rest.
func (r *Presolver) sift(ctx context.Context, p *Problem) (*Solution, error) {
	if !p.IsThin() {
		return nil, nil
	}
	return r.siftFrom(ctx, p, p.workingSet())
}

// siftFrom starts with about so many items in doubt, and doubles them while that does not settle it.
func (r *Presolver) siftFrom(ctx context.Context, p *Problem, working int) (*Solution, error) {
	table := shortlist.Table{Transient: true}
	defer table.Release()
	f, err := r.newSifter(ctx, p, &table)
	if err == nil {
		err = f.solveSample(ctx)
	}
	if err == nil {
		err = f.choose(ctx)
	}
	for ; err == nil && 3*working <= 2*len(f.items); working *= 2 {
		f.doubtClosest(working)
		var s *Solution
		if s, err = f.settle(ctx, working/2); s != nil {
			return s, nil
		}
	}
	return nil, err
}

func (r *Presolver) newSifter(ctx context.Context, p *Problem, table *shortlist.Table) (*sifter, error) {
	f := &sifter{Presolver: r, problem: p, itemsAreRows: len(p.Supply) > len(p.Demand), hubs: p.Demand, items: p.Supply, exit: p.Exit}
	if !f.itemsAreRows {
		if f.hubs, f.items, f.exit = p.Supply, p.Demand, math.Inf(1); p.SpareDemand {
			f.exit = 0
		}
	}
	costs, scratch := p.Costs, make([]float64, len(f.hubs))
	matrix, isMatrix := costs.(*kernel.Matrix)
	var err error
	switch from, to := p.points(); {
	case p.hasCoordinates() && !f.itemsAreRows:
		costs, err = kernel.Between(to, from)
	case p.hasCoordinates() || (from == nil && f.itemsAreRows):
	case isMatrix:
		f.costsOf = func(item int) []float64 {
			for hub := range scratch {
				scratch[hub] = matrix.At(hub, item)
			}
			return scratch
		}
		return f, nil
	default:
		costs, err = table, table.Fill(ctx, costs, !f.itemsAreRows)
	}
	f.costsOf = func(item int) []float64 { return costs.Row(item, scratch) }
	return f, err
}

// solveItems solves the problem of some items and those masses, with the hubs as its rows.
func (f *sifter) solveItems(ctx context.Context, items []int, hubMasses, itemMasses []int64) (*Solution, error) {
	q, hubs := *f.problem, upTo(len(f.hubs))
	if q.Supply, q.Demand = hubMasses, itemMasses; !f.itemsAreRows {
		return f.solvePart(ctx, q, hubs, items)
	}
	q.Supply, q.Demand = itemMasses, hubMasses
	s, err := f.solvePart(ctx, q, items, hubs)
	if err == nil {
		s.transpose()
	}
	return s, err
}

// solveSample scales a sample up to the mass of all items, so that the hubs keep theirs.
func (f *sifter) solveSample(ctx context.Context) error {
	sample := make([]int, len(f.items)/sampledOneIn)
	for k := range sample {
		// One item of each run, so that neither sorted nor periodic input misleads.
		sample[k] = k*sampledOneIn + int(mix(0, float64(k))%sampledOneIn)
	}
	masses, hubs, total := pick(f.items, sample), slices.Clone(f.hubs), Total(f.items)
	for ; 0 < total && max(total, Total(hubs)) < 1<<40; total *= 2 { // Finer units make rounding harmless.
		for hub := range hubs {
			hubs[hub] *= 2
		}
	}
	const belowRounding = 1 - 0x1p-50
	factor := belowRounding * float64(total) / float64(max(Total(masses), 1))
	for k, mass := range masses {
		masses[k] = int64(float64(mass) * factor)
	}
	masses[slices.Index(masses, slices.Max(masses))] += total - Total(masses)
	s, err := f.solveItems(ctx, sample, hubs, masses)
	if err == nil {
		f.guess = s.RowDuals
	}
	return err
}

const pollEveryItems = 1 << 10

// choose finds each item's best hub. Among equals that is the one with most room so far.
func (f *sifter) choose(ctx context.Context) error {
	f.choice = make([]choice, len(f.items))
	room, sign, guess := f.rooms(), f.problem.Sign, f.guess
	for item, mass := range f.items {
		if item%pollEveryItems == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		costs := f.costsOf(item)[:len(guess)]
		best, least, second := len(guess), f.exit, math.Inf(1)
		for hub, cost := range costs {
			if value := float64(sign*cost) - guess[hub]; value < second {
				if second = value; value < least || (value == least && room[hub] > room[best]) {
					best, least, second = hub, value, least
				}
			} else if value == least && room[hub] > room[best] {
				best = hub
			}
		}
		c := choice{cost: f.exit, margin: second - least, hub: int32(best), doubtful: !(math.Abs(least) <= math.MaxFloat64)}
		if best < len(guess) {
			c.cost = sign * costs[best]
		}
		f.choice[item], room[best] = c, room[best]-mass
	}
	return nil
}

// rooms returns how much each hub can take, and last how much may go to none.
func (f *sifter) rooms() []int64 {
	unserved := Total(f.items)
	if bothOptional := f.problem.HasExit() && f.problem.SpareDemand; !bothOptional {
		unserved = max(unserved-Total(f.hubs), 0)
	}
	return append(slices.Clone(f.hubs), unserved)
}

// doubtClosest puts about so many items in doubt: those of the least margins.
func (f *sifter) doubtClosest(count int) {
	const sampled = 1024
	step := max(len(f.choice)/sampled, 1) | 1
	var margins []float64
	for item := 0; item < len(f.choice); item += step {
		margins = append(margins, f.choice[item].margin)
	}
	slices.Sort(margins)
	rank := int(float64(count) / float64(len(f.choice)) * float64(len(margins)))
	limit := margins[rank]
	// Of the items that tie with the limit, only a share is wanted.
	first, _ := slices.BinarySearch(margins, limit)
	end, _ := slices.BinarySearch(margins, math.Nextafter(limit, math.Inf(1)))
	tied, wanted := uint64(max(end-first, 1)), uint64(rank-first+1)
	for item := range f.choice {
		if c := &f.choice[item]; c.margin < limit || (c.margin == limit && mix(1, float64(item))%tied < wanted) {
			c.doubtful = true
		}
	}
}

// settle solves for the doubtful items, and adds those that the answer contradicts
// until there are none. It returns nil once it has added more than patience.
func (f *sifter) settle(ctx context.Context, patience int) (*Solution, error) {
	for {
		room := f.rooms()
		var doubtful []int
		for item, mass := range f.items {
			c := &f.choice[item]
			if c.doubtful = c.doubtful || mass > room[c.hub]; c.doubtful {
				doubtful = append(doubtful, item)
			} else {
				room[c.hub] -= mass
			}
		}
		if 4*len(doubtful) > 3*len(f.items) {
			return nil, nil
		}
		part, err := f.solveItems(ctx, doubtful, room[:len(f.hubs)], pick(f.items, doubtful))
		if err != nil {
			return nil, err
		}
		contradicted, blur, err := f.contradicted(ctx, part.RowDuals, patience)
		if err != nil || len(contradicted) > patience {
			return nil, err
		}
		if len(contradicted) == 0 {
			return f.complete(part, doubtful, blur), nil
		}
		// Every round uses up some patience, so that there are only a few.
		patience -= max(len(contradicted), patience/3+1)
		for _, item := range contradicted {
			f.choice[item].doubtful = true
		}
	}
}

// contradicted lists the settled items that prefer another hub under these duals,
// but stops past most. blur is the largest preference that it put down to rounding.
func (f *sifter) contradicted(ctx context.Context, duals []float64, most int) (items []int, blur float64, err error) {
	duals = append(duals[:len(duals):len(duals)], 0)
	// Only a hub whose dual rose more than that of an item's own can have overtaken it.
	rise, highest, size := make([]float64, len(duals)), 0.0, 0.0
	if math.IsInf(f.exit, 1) {
		highest = math.Inf(-1)
	}
	for hub, guess := range f.guess {
		rise[hub] = duals[hub] - guess
		highest, size = max(highest, rise[hub]), max(size, math.Abs(duals[hub])+math.Abs(guess))
	}
	for item, c := range f.choice {
		if item%pollEveryItems == 0 && (ctx.Err() != nil || len(items) > most) {
			break
		}
		if c.doubtful || c.margin > highest-rise[c.hub]+float64(precision.PairTolerance*(size+math.Abs(c.cost))) {
			continue
		}
		own := c.cost - duals[c.hub]
		prefers := own > f.exit
		for hub, cost := range f.costsOf(item) {
			if gain := own - (float64(f.problem.Sign*cost) - duals[hub]); gain > 0 {
				terms := math.Abs(cost) + math.Abs(own) + math.Abs(duals[hub])
				if gain > precision.PairTolerance/4*terms || (gain >= 0.5 && terms < 8*precision.LargestWhole) {
					prefers = true
					break
				}
				blur = max(blur, gain)
			}
		}
		if prefers {
			items = append(items, item)
		}
	}
	return items, blur, ctx.Err()
}

// complete adds the settled items to the solution for the doubtful ones.
func (f *sifter) complete(part *Solution, doubtful []int, blur float64) *Solution {
	s := &Solution{make([]Flow, 0, len(part.Flows)+len(f.items)-len(doubtful)), part.RowDuals, make([]float64, len(f.items)), blur}
	for _, flow := range part.Flows {
		flow.Column = doubtful[flow.Column]
		s.Flows = append(s.Flows, flow)
	}
	for k, item := range doubtful {
		s.ColumnDuals[item] = part.ColumnDuals[k]
	}
	share := precision.Rounding / float64(max(Total(f.items), 1))
	for item, c := range f.choice {
		if c.doubtful {
			continue
		}
		hub, mass, dual := int(c.hub), f.items[item], f.exit
		if hub < len(f.hubs) {
			if dual = c.cost - s.RowDuals[hub]; mass > 0 {
				s.Flows = append(s.Flows, Flow{hub, item, mass, c.cost})
			}
		}
		// Both the dual and the rival that it was compared with were rounded.
		s.ColumnDuals[item], s.Error = dual, s.Error+float64(share*float64(mass)*2*math.Abs(dual))
	}
	if f.itemsAreRows {
		s.transpose()
	}
	return s
}
