package timertree

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
)

type instance struct {
	parent   []int
	length   []float64
	waitCost float64
	sided    bool
	arrivals []arrival
}

// drawInstance numbers the nodes at random, and puts requests at any of them.
func drawInstance(rng *rand.Rand, sided bool, draw func() float64) instance {
	nodes := 1 + rng.IntN(12)
	in := instance{parent: make([]int, nodes), length: make([]float64, nodes), waitCost: math.Ldexp(1, rng.IntN(3)-1), sided: sided}
	name := rng.Perm(nodes)
	in.parent[name[0]] = -1
	for v := 1; v < nodes; v++ {
		in.parent[name[v]], in.length[name[v]] = name[rng.IntN(v)], draw()
	}
	now := 0.0
	for range rng.IntN(30) {
		now += draw() * float64(rng.IntN(2))
		in.arrivals = append(in.arrivals, arrival{rng.IntN(nodes), sided && rng.IntN(2) == 0, now, 0})
	}
	return in
}

// run calls observe before each timer and after each arrival.
func run(in instance, observe func(*Tree, []pair)) (*Tree, []pair) {
	var pairs []pair
	var tree *Tree
	tree = New(in.parent, in.length, in.waitCost, in.sided, func(older, younger int) {
		pairs = append(pairs, pair{older, younger, tree.now})
	})
	fireUntil := func(end float64) {
		for tree.NextTimer() <= end {
			observe(tree, pairs)
			tree.Fire()
		}
	}
	for id, a := range in.arrivals {
		fireUntil(a.time)
		if gone := id - a.evicts; a.evicts > 0 && gone >= 0 {
			tree.Withdraw(gone, in.arrivals[gone].node, in.arrivals[gone].second, a.time)
		}
		tree.Arrive(id, a.node, a.second, a.time)
		observe(tree, pairs)
	}
	fireUntil(math.MaxFloat64)
	return tree, pairs
}

func unobserved(*Tree, []pair) {}

func TestSamePairsAtTheSameTimesAsThePaper(t *testing.T) {
	rng := seeds.NewRand(1)
	for name, draw := range map[string]func() float64{
		"reals": func() float64 { return rng.Float64() * float64(min(rng.IntN(5), 1)) },
		// Whole numbers that small rates divide make many events coincide exactly.
		"ties": func() float64 { return float64(rng.IntN(3)) * 840 * 840 },
	} {
		for trial := range 4000 {
			in := drawInstance(rng, trial%2 == 1, draw)
			for i := 0; trial%4 >= 2 && i < len(in.arrivals); i++ {
				in.arrivals[i].evicts = rng.IntN(6)
			}
			want := simulate(in)
			_, got := run(in, unobserved)
			require.Len(t, got, len(want), "%s: %+v", name, in)
			for k, p := range want {
				if got[k].older != p.older || got[k].younger != p.younger || math.Abs(got[k].time-p.time) > 1e-9*p.time {
					t.Fatalf("%s: %+v\ngives %v\nnot   %v", name, in, got, want)
				}
			}
		}
	}
}

func TestNextPairForeseesWithoutChangingAnything(t *testing.T) {
	rng := seeds.NewRand(2)
	for trial := range 1000 {
		in := drawInstance(rng, trial%2 == 1, func() float64 { return float64(rng.IntN(4)) })
		_, want := run(in, unobserved)
		_, got := run(in, func(tree *Tree, _ []pair) { tree.NextPair() })
		require.Equal(t, want, got)

		// From the last arrival on, what it foresees must come true.
		run(in, func(tree *Tree, made []pair) {
			if 2*len(made)+waiting(tree) < len(in.arrivals) {
				return
			}
			next := math.Inf(1)
			if len(made) < len(want) {
				next = want[len(made)].time
			}
			require.Equal(t, next, tree.NextPair())
		})
	}
}

func waiting(tree *Tree) (count int) {
	for _, n := range tree.nodes {
		for _, l := range n.lanes {
			if l.reach != nil {
				count += len(l.reach.queue)
			}
		}
	}
	return count
}

func TestWorkFollowsTheHeightAndNotTheCrowd(t *testing.T) {
	const height, requests = 14, 20_000
	in := instance{parent: make([]int, 2<<height-1), length: make([]float64, 2<<height-1), waitCost: 1}
	for v := range in.parent {
		in.parent[v], in.length[v] = (v+1)/2-1, 1
	}
	rng := seeds.NewRand(3)
	for _, in.sided = range []bool{false, true} {
		for _, gap := range []float64{10, 1e-9} { // a handful wait at once, or nearly all
			in.arrivals = nil
			for i := range requests {
				in.arrivals = append(in.arrivals, arrival{1<<height - 1 + rng.IntN(1<<height), in.sided && i%2 == 0, float64(i) * gap, 0})
			}
			tree, pairs := run(in, unobserved)
			require.Equal(t, requests, 2*len(pairs))
			require.Less(t, tree.steps, 10*height*requests)
		}
	}
}
