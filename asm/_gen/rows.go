package main

import "math"

// classes mirrors the constant of that name in package simd.
const classes = 32

// rowRoutines are the passes over one row of costs. Package simd documents them.
func rowRoutines() []routine {
	return []routine{
		{"floor", "(cost *float64, n int, t float64) float64", floor},
		{"relax", "(dist *float64, pred *int, cost, dual *float64, n, row int, t, base float64) float64", relax},
		{"leastRank", "(dist, rank *float64, n int, at float64) float64", leastRank},
		{"classMinima", "(minima, cost, dual *float64, n int, t float64)", classMinima},
		{"kthLeast", "(values *float64, k float64) float64", kthLeast},
		{"atMost", "(found *int, cost, dual *float64, n int, t, limit float64) int", listAtMost},
		{"clamp", "(dst, low, high *float64, n int, x float64)", clamp},
	}
}

// reducedCosts returns the expression t·cost − dual.
func reducedCosts(b builder) func(at func(gpr) address) vec {
	cost, dual, t := b.argument("cost"), b.argument("dual"), b.splatArgument("t", f64)
	return func(at func(gpr) address) vec {
		return b.sub(b.mul(t, b.load(f64, at(cost))), b.load(f64, at(dual)))
	}
}

func floor(b builder) {
	cost, t, bottom := b.argument("cost"), b.splatArgument("t", f64), b.constant(f64, math.Inf(-1))
	least := b.constants(unroll, f64, math.Inf(1))
	b.each(f64, b.argument("n"), func(slot int, at func(gpr) address) {
		x := b.mul(t, b.load(f64, at(cost)))
		b.update(minimum, least[slot], b.pick(b.compare(equal, x, x), x, bottom))
	})
	b.returnFloat(b.fold(minimum, least))
}

func relax(b builder) {
	dist, pred, reduced := b.argument("dist"), b.argument("pred"), reducedCosts(b)
	base, row := b.splatArgument("base", f64), b.splatInteger(i64, b.argument("row"))
	least := b.constants(unroll, f64, math.Inf(1))
	b.each(f64, b.argument("n"), func(slot int, at func(gpr) address) {
		offer, known := b.add(reduced(at), base), b.load(f64, at(dist))
		better := b.compare(less, offer, known)
		b.choose(known, better, offer, known)
		b.store(at(dist), known)
		b.store(at(pred), b.pick(better, row, b.load(i64, at(pred))))
		b.update(minimum, least[slot], known)
	})
	b.returnFloat(b.fold(minimum, least))
}

func leastRank(b builder) {
	dist, rank, wanted := b.argument("dist"), b.argument("rank"), b.splatArgument("at", f64)
	none := b.constant(f64, math.Inf(1))
	least := b.constants(unroll, f64, math.Inf(1))
	b.each(f64, b.argument("n"), func(slot int, at func(gpr) address) {
		isWanted := b.compare(equal, b.load(f64, at(dist)), wanted)
		b.update(minimum, least[slot], b.pick(isWanted, b.load(f64, at(rank)), none))
	})
	b.returnFloat(b.fold(minimum, least))
}

func classMinima(b builder) {
	reduced, lanes := reducedCosts(b), b.lanes(f64)
	least := b.constants(classes/lanes, f64, math.Inf(1))
	b.loop(b.argument("n"), classes, func(j gpr) {
		for v := range least {
			b.update(minimum, least[v], reduced(func(array gpr) address { return address{array, j, v * lanes} }))
		}
	})
	minima := b.argument("minima")
	for v := range least {
		b.store(address{minima, 0, v * lanes}, least[v])
	}
}

// kthLeast takes the largest value that has fewer than k below it.
func kthLeast(b builder) {
	values, k, lanes := b.argument("values"), b.splatArgument("k", f64), b.lanes(f64)
	zero, one, result := b.constant(f64, 0), b.constant(f64, 1), b.constant(f64, math.Inf(-1))
	count := b.integer(classes)
	b.loop(count, unroll*lanes, func(first gpr) {
		var own, below [unroll]vec
		for v := range own {
			own[v], below[v] = b.load(f64, address{values, first, v * lanes}), b.copy(zero)
		}
		b.loop(count, 1, func(j gpr) {
			other := b.splat(f64, address{values, j, 0})
			for v := range own {
				b.update(add, below[v], b.pick(b.compare(less, other, own[v]), one, zero))
			}
		})
		for v := range own {
			b.choose(result, b.compare(less, below[v], k), b.max(result, own[v]), result)
		}
	})
	b.spread(maximum, result)
	b.returnFloat(result)
}

func listAtMost(b builder) {
	found, reduced, limit := b.argument("found"), reducedCosts(b), b.splatArgument("limit", f64)
	columns := b.load(i64, address{b.global("laneNumbers64"), 0, 0})
	step, count := b.constant(i64, float64(b.lanes(f64))), b.integer(0)
	b.each(f64, b.argument("n"), func(_ int, at func(gpr) address) {
		packed, more := b.compress(b.compare(atMost, reduced(at), limit), columns)
		b.store(address{found, count, 0}, packed)
		b.addScaled(count, more, 1)
		b.update(add, columns, step)
	})
	b.returnInt(count)
}

func clamp(b builder) {
	dst, low, high, x := b.argument("dst"), b.argument("low"), b.argument("high"), b.splatArgument("x", f64)
	b.loop(b.argument("n"), b.lanes(f64), func(j gpr) {
		lowest, highest := b.load(f64, address{low, j, 0}), b.load(f64, address{high, j, 0})
		raised := b.pick(b.compare(less, x, lowest), lowest, x)
		b.store(address{dst, j, 0}, b.pick(b.compare(less, highest, raised), highest, raised))
	})
}
