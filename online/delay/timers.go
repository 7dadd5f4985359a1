package delay

import (
	"cmp"
	"context"
	"fmt"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/internal/core/spatial"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay/internal/timertree"
	"github.com/onmatch/onmatch/online/internal/hst"
)

// treeStream keeps the random tree apart from a workload drawn with the same seed.
const treeStream = 0x64656c6179

// timers runs the paper's algorithm on the metric's own tree, or on a random one.
//
// With a penalty the tree holds two copies of the places, the penalty apart, and
// request i stands in both, as 2i and 2i+1. Only the first copy decides: a pair
// within it is a pair, and a pair across the copies is a drop.
type timers struct {
	*lobby
	tree   *timertree.Tree
	copies int
	known  *spatial.Pool // nil on the metric's own tree
	nodeOf []int         // by known place, copy after copy
}

func newTimers(ctx context.Context, l *lobby) (rule, error) {
	rate := l.pace * l.waitCost
	if !isPositive(rate) {
		return nil, fmt.Errorf("%w: the pace is %v, and its product with the wait cost must be positive and finite", kernel.ErrInvalid, l.pace)
	}
	t := &timers{lobby: l, copies: 1}
	parent, length := l.places.Metric().Tree()
	if parent == nil || l.drops() {
		known, _ := l.places.Distinct()
		embedded, err := t.embed(ctx, known)
		if err != nil {
			return nil, err
		}
		parent, length = embedded.Parent, embedded.Length
		t.known, t.nodeOf = spatial.NewPool(ctx, known), embedded.NodeOf
	}
	t.tree = timertree.New(parent, length, rate, l.sided, t.connect)
	return t, nil
}

func (t *timers) embed(ctx context.Context, known *kernel.Points) (*hst.Tree, error) {
	config := hst.Config{Base: 2, Shallow: true}
	if t.drops() {
		t.copies, config.Doubled, config.Gap = 2, true, t.penalty
	}
	if t.oneWay {
		for i := range known.Len() {
			if err := t.checkRoundTrip(ctx, known.At(i)); err != nil {
				return nil, err
			}
		}
	}
	return hst.Embed(ctx, known, config, seeds.NewRand(seeds.Derive(t.seed, treeStream)))
}

// checkRoundTrip keeps the tree from joining places that one-way roads do not.
func (t *timers) checkRoundTrip(ctx context.Context, place []float64) error {
	hub := t.places.At(0)
	if err := cmp.Or(t.await(ctx, hub), t.await(ctx, place)); err != nil {
		return err
	}
	if !isFinite(t.way(hub, place) + t.way(place, hub)) {
		return fmt.Errorf("%w: timers needs a way there and back between any two places, and %v and %v have none",
			kernel.ErrInfeasible, hub, place)
	}
	return nil
}

// locate returns the node of a place in each copy.
func (t *timers) locate(ctx context.Context, place []float64) (nodes [2]int, err error) {
	if t.known == nil {
		return [2]int{int(place[0])}, nil
	}
	nearest, err := t.known.Nearest(ctx, place)
	if err != nil {
		return nodes, err
	}
	if nearest < 0 {
		return nodes, fmt.Errorf("%w: no place that is known in advance can reach %v", kernel.ErrInfeasible, place)
	}
	if t.oneWay {
		err = t.checkRoundTrip(ctx, place)
	}
	for c := range t.copies {
		nodes[c] = t.nodeOf[c*len(t.nodeOf)/t.copies+nearest]
	}
	return nodes, err
}

func (t *timers) arrive(ctx context.Context, w *waiter) error {
	nodes, err := t.locate(ctx, w.Place)
	if err != nil {
		return err
	}
	if err := t.advance(ctx, w.Time); err != nil {
		return err
	}
	w.nodes = nodes
	t.admit(w)
	for c := range t.copies {
		t.tree.Arrive(t.copies*w.id+c, w.nodes[c], w.Side == Right, w.Time)
	}
	return nil
}

func (t *timers) advance(ctx context.Context, now float64) error {
	for due := t.tree.NextTimer(); due <= now; due = t.tree.NextTimer() {
		if err := ctx.Err(); err != nil {
			return err
		}
		t.now = due
		t.tree.Fire()
	}
	return nil
}

func (t *timers) remove(w *waiter) {
	for c := range t.copies {
		// The second copy may have paired already. It then comes back instead, or the
		// tree would hold an odd number, and one of them could never be dropped.
		if id := t.copies*w.id + c; !t.tree.Withdraw(id, w.nodes[c], w.Side == Right, t.now) {
			t.tree.Arrive(id, w.nodes[c], w.Side == Right, t.now)
		}
	}
}

func (t *timers) next() float64 { return t.tree.NextPair() }

// connect carries out a pair that the tree has made.
func (t *timers) connect(a, b int) {
	first, second := t.waiting[a/t.copies], t.waiting[b/t.copies]
	switch firstCounts, secondCounts := a%t.copies == 0, b%t.copies == 0; {
	case firstCounts && secondCounts:
		t.pair(first, second)
	case firstCounts:
		t.drop(first)
	case secondCounts:
		t.drop(second)
	}
}
