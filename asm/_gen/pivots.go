package main

import (
	"fmt"
	"math"
)

// These mirror the constants of the same names in package simd.
const (
	groupSize    = 16
	boxSize      = 8
	pairCapacity = 2048 + groupSize
)

// pivotRoutines are the passes of a simplex pivot. Package simd documents them.
func pivotRoutines() []routine {
	routines := []routine{
		{"shiftRange", "(values *int32, n, bias, bound, delta int)", shiftRange},
		{"keepRange", "(dst, weight, penalty *float32, key *int32, n, bias, bound int, sign float32)", keepRange},
		{"groupMax", "(dst, src *float32, n int)", groupMax},
		{"argMax", "(values *float32, n int) float32", argMax},
	}
	for _, norm := range norms {
		for _, dim := range []int{2, 3} {
			routines = append(routines, routine{
				fmt.Sprintf("sift%s%d", norm.name, dim),
				"(out, in *int32, itemBox, itemWeight, groupBox, memberWeight *float32, n int, limit float32) int",
				func(b builder) { norm.sift(b, dim) },
			})
		}
	}
	return routines
}

// inRange returns the test key + bias < bound, which wraps around.
func inRange(b builder) func(key vec) mask {
	bias, bound := b.splatInteger(i32, b.argument("bias")), b.splatInteger(i32, b.argument("bound"))
	return func(key vec) mask { return b.compare(less, b.add(key, bias), bound) }
}

func shiftRange(b builder) {
	values, within, delta := b.argument("values"), inRange(b), b.splatInteger(i32, b.argument("delta"))
	b.each(i32, b.argument("n"), func(_ int, at func(gpr) address) {
		x := b.load(i32, at(values))
		b.store(at(values), b.pick(within(x), b.add(x, delta), x))
	})
}

func keepRange(b builder) {
	dst, weight, penalty, key := b.argument("dst"), b.argument("weight"), b.argument("penalty"), b.argument("key")
	within, sign, none := inRange(b), b.splatArgument("sign", f32), b.constant(f32, math.Inf(-1))
	b.each(f32, b.argument("n"), func(_ int, at func(gpr) address) {
		x := b.sub(b.mul(sign, b.load(f32, at(weight))), b.load(f32, at(penalty)))
		b.store(at(dst), b.pick(within(b.load(i32, at(key))), x, none))
	})
}

func groupMax(b builder) {
	dst, src, lanes := b.argument("dst"), b.argument("src"), b.lanes(f32)
	// maxima returns a vector in which each of count groups has lanes/count lanes.
	var maxima func(first, count int) vec
	maxima = func(first, count int) vec {
		if count > 1 {
			return b.pairMax(maxima(first, count/2), maxima(first+count/2, count/2))
		}
		most := b.load(f32, address{src, 0, first * groupSize})
		for v := lanes; v < groupSize; v += lanes {
			b.update(maximum, most, b.load(f32, address{src, 0, first*groupSize + v}))
		}
		return most
	}
	b.loop(b.argument("n"), lanes, func(j gpr) {
		b.store(address{dst, j, 0}, maxima(0, lanes))
		b.addConstant(src, lanes*groupSize*f32.bytes())
	})
}

// argMax counts in floats, which is exact for the lengths that it is given.
func argMax(b builder) {
	values, n := b.argument("values"), b.argument("n")
	running := b.constants(unroll, f32, math.Inf(-1))
	b.each(f32, n, func(slot int, at func(gpr) address) {
		b.update(maximum, running[slot], b.load(f32, at(values)))
	})
	most := b.fold(maximum, running)

	none, first := b.constant(f32, math.Inf(1)), b.constants(unroll, f32, math.Inf(1))
	index, step := b.load(f32, address{b.global("laneNumbersFloat"), 0, 0}), b.constant(f32, float64(b.lanes(f32)))
	b.each(f32, n, func(slot int, at func(gpr) address) {
		b.update(minimum, first[slot], b.pick(b.compare(equal, b.load(f32, at(values)), most), index, none))
		b.update(add, index, step)
	})
	b.returnFloat(b.fold(minimum, first))
}

func (norm norm) sift(b builder, dim int) {
	out, in := b.argument("out"), b.argument("in")
	itemBox, itemWeight := b.argument("itemBox"), b.argument("itemWeight")
	groupBox, memberWeight := b.argument("groupBox"), b.argument("memberWeight")
	limit, zero, count := b.splatArgument("limit", f32), b.constant(f32, 0), b.integer(0)
	laneNumbers := b.global("laneNumbers32")
	var offsets []vec
	for first := 0; first < groupSize; first += b.lanes(f32) {
		offsets = append(offsets, b.load(i32, address{laneNumbers, 0, first}))
	}
	b.loop(b.argument("n"), 1, func(pair gpr) {
		item := b.loadIndex(address{in, pair, 0})
		itemNumber := b.splat(i32, address{in, pair, 0})
		reach := b.add(limit, b.splat(f32, address{itemWeight, item, 0}))
		b.multiplyConstant(item, boxSize)
		var sides []vec // low and high of each axis
		for side := range 2 * dim {
			sides = append(sides, b.splat(f32, address{itemBox, item, side}))
		}
		member := b.loadIndex(address{in, pair, pairCapacity})
		b.multiplyConstant(member, groupSize)
		firstMember, planes := b.splatInteger(i32, member), b.clone(member)
		b.multiplyConstant(planes, 2*dim)

		for v, offset := range offsets {
			first := v * b.lanes(f32)
			var distance vec
			for k := range dim {
				low := b.load(f32, address{groupBox, planes, 2*k*groupSize + first})
				high := b.load(f32, address{groupBox, planes, (2*k+1)*groupSize + first})
				gap := b.max(b.max(b.sub(low, sides[2*k+1]), b.sub(sides[2*k], high)), zero)
				if norm.squares {
					b.update(mul, gap, gap)
				}
				if k == 0 {
					distance = gap
				} else {
					b.update(norm.combine, distance, gap)
				}
			}
			allowed := b.add(reach, b.load(f32, address{memberWeight, member, first}))
			if norm.root { // Squaring this side, sign kept, saves the root of the other.
				b.update(mul, allowed, b.max(allowed, b.sub(zero, allowed)))
			}
			packed, more := b.compress(b.compare(atMost, distance, allowed), b.add(firstMember, offset))
			b.store(address{out, count, 0}, packed)
			b.store(address{out, count, pairCapacity}, itemNumber)
			b.addScaled(count, more, 1)
		}
	})
	b.returnInt(count)
}
