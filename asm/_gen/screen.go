package main

import (
	"fmt"
	"math"
)

// A screen is one form of simd.Screen.
type screen struct {
	norm  norm
	dim   int
	boxes bool
}

func screenRoutines() (routines []routine) {
	for _, norm := range norms {
		for _, dim := range []int{2, 3} {
			for boxes, kind := range []string{"Points", "Boxes"} {
				routines = append(routines, routine{
					fmt.Sprintf("screen%s%s%d", kind, norm.name, dim),
					"(out, groups *int, selections *int32, planes, place *float64, n int, limit float64) int",
					screen{norm, dim, boxes > 0}.emit,
				})
			}
		}
	}
	return routines
}

// perAxis is how many runs of groupSize floats describe one axis of a group.
func (s screen) perAxis() int {
	if s.boxes {
		return 3
	}
	return 1
}

func (s screen) emit(b builder) {
	groups, selections, planes, n := b.argument("groups"), b.argument("selections"), b.argument("planes"), b.argument("n")
	vectors := groupSize / b.lanes(f64)
	// each reads the low half of every int in groups.
	each := func(body func(firstMember gpr, selection func(v int) address)) {
		group, selection := b.clone(groups), b.clone(selections)
		b.loop(n, 1, func(gpr) {
			firstMember := b.loadIndex(address{group, 0, 0})
			b.multiplyConstant(firstMember, groupSize)
			body(firstMember, func(v int) address { return address{selection, 0, v} })
			b.addConstant(group, i64.bytes())
			b.addConstant(selection, vectors*i32.bytes())
		})
	}

	t := screenTest{screen: s, builder: b, limit: b.splatArgument("limit", f64), allButSign: b.splatInteger(f64, b.integer(math.MaxInt64))}
	place := b.argument("place")
	for k := range s.dim {
		t.place = append(t.place, b.splat(f64, address{place, 0, k}))
	}
	each(func(first gpr, selection func(int) address) {
		b.multiplyConstant(first, s.dim*s.perAxis()+1)
		for v := range vectors {
			t.at = address{planes, first, v * b.lanes(f64)}
			b.storeIndex(selection(v), b.selection(t.passes()))
		}
	})

	// A loop of its own, since stores whose addresses wait for the tests would hold up the next loads.
	out, count := b.argument("out"), b.integer(0)
	laneNumbers, step := b.load(i64, address{b.global("laneNumbers64"), 0, 0}), b.constant(i64, float64(b.lanes(f64)))
	each(func(first gpr, selection func(int) address) {
		members := b.add(b.splatInteger(i64, first), laneNumbers)
		for v := range vectors {
			packed, more := b.compress(b.loadIndex(selection(v)), members)
			b.store(address{out, count, 0}, packed)
			b.addScaled(count, more, 1)
			b.update(add, members, step)
		}
	})
	b.returnInt(count)
}

// A screenTest judges the vector of members whose first plane is at. It follows the portable twin step by step.
type screenTest struct {
	screen
	builder
	place             []vec
	limit, allButSign vec
	at                address
}

func (t screenTest) plane(axis, number int) address {
	return address{t.at.base, t.at.index, t.at.offset + (axis*t.perAxis()+number)*groupSize}
}

func (t screenTest) abs(x vec) vec { return t.eval(and, x, t.allButSign) }

func (t screenTest) size(gap vec) vec {
	if t.norm.squares {
		return t.mul(gap, gap)
	}
	return t.abs(gap)
}

func (t screenTest) overAxes(op operation, term func(axis int) vec) vec {
	total := term(0)
	for k := 1; k < t.dim; k++ {
		t.update(op, total, term(k))
	}
	return total
}

func (t screenTest) passes() mask {
	const centre, half, slope = 0, 1, 2
	offset := func(k int) vec { return t.evalFrom(sub, t.place[k], t.plane(k, centre)) }
	toCentre := func() vec { return t.overAxes(t.norm.combine, func(k int) vec { return t.size(offset(k)) }) }
	allowed := t.evalFrom(add, t.limit, t.plane(t.dim, 0))
	switch {
	case !t.boxes && t.norm.root:
		return t.compare(atMost, toCentre(), t.mul(allowed, t.abs(allowed)))
	case !t.boxes:
		return t.compare(atMost, toCentre(), allowed)
	case t.norm.root:
		squared := toCentre()
		distance := t.sqrt(squared)
		corner := t.overAxes(add, func(k int) vec {
			return t.evalFrom(mul, t.abs(t.add(offset(k), t.evalFrom(mul, distance, t.plane(k, slope)))), t.plane(k, half))
		})
		return t.compare(atMost, t.sub(squared, corner), t.mul(allowed, distance))
	}
	return t.compare(atMost, t.overAxes(t.norm.combine, func(k int) vec {
		x, h, s := offset(k), t.load(f64, t.plane(k, half)), t.load(f64, t.plane(k, slope))
		best := x
		if t.norm.squares {
			best = t.add(x, t.mul(s, t.constant(f64, 0.5)))
		}
		best = t.max(t.min(best, h), t.sub(t.sub(h, h), h))
		term := t.sub(t.size(t.sub(best, x)), t.mul(s, best))
		if t.norm.combine == maximum {
			t.update(add, term, t.mul(t.abs(s), h))
		}
		return term
	}), allowed)
}
