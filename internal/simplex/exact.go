package simplex

import (
	"math"
	"math/big"

	"github.com/onmatch/onmatch/internal/shortlist"
	"github.com/onmatch/onmatch/internal/twofloat"
)

// allBits holds any sum of float64 values without rounding.
const allBits = 2200

// exactPotentials are a tree's potentials with no rounding at all. Two floats
// each are nearly always enough; big numbers are computed only when they are not.
type exactPotentials struct {
	tree   *Tree
	anchor int32
	pairs  []twofloat.Sum

	hasBig    bool
	big       []big.Float
	sum, term big.Float
}

// compute sets the tree's potentials to the exact ones, correctly rounded, with anchor's at 0.
func (e *exactPotentials) compute(t *Tree, anchor int32) {
	e.tree, e.anchor, e.hasBig = t, anchor, false
	e.pairs = shortlist.Resize(e.pairs, len(t.nodes))
	e.pairs[t.root] = twofloat.Sum{}
	for _, v := range t.order[1:] {
		n := &t.nodes[v]
		e.pairs[v] = e.pairs[n.parent].Add(float64(float64(n.way) * n.cost))
	}
	if origin := e.pairs[anchor]; origin != (twofloat.Sum{}) {
		for v, p := range e.pairs {
			e.pairs[v] = p.Minus(origin)
		}
	}
	t.scale = 0
	for v, p := range e.pairs[:t.root] {
		if t.Potential[v] = p.High; p.Inexact {
			e.computeBig()
			t.Potential[v], _ = e.big[v].Float64()
		}
		t.scale = max(t.scale, math.Abs(t.Potential[v]))
	}
}

func (e *exactPotentials) computeBig() {
	if e.hasBig {
		return
	}
	t := e.tree
	e.hasBig, e.big = true, shortlist.Resize(e.big, len(t.nodes))
	e.big[t.root].SetPrec(allBits).SetFloat64(0)
	for _, v := range t.order[1:] {
		n := &t.nodes[v]
		e.big[v].SetPrec(allBits).Add(&e.big[n.parent], e.term.SetFloat64(float64(n.way)*n.cost))
	}
	origin := e.sum.SetPrec(allBits).Set(&e.big[e.anchor])
	for v := range e.big {
		e.big[v].Sub(&e.big[v], origin)
	}
}

// reducedCost returns the exact reduced cost of an arc of finite cost, rounded once.
func (e *exactPotentials) reducedCost(arc Arc) float64 {
	if r := e.pairs[arc.Head].Minus(e.pairs[arc.Tail]).Add(arc.Cost); !r.Inexact {
		return r.High
	}
	e.computeBig()
	e.sum.Sub(&e.big[arc.Head], &e.big[arc.Tail])
	r, _ := e.sum.Add(&e.sum, e.term.SetFloat64(arc.Cost)).Float64()
	return r
}
