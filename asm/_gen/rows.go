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
		{"fold", "(minima, cost, dual *float64, width, n int, t float64)", foldRow},
		{"cutoff", "(minima, values *float64, n int, k float64) float64", cutoff},
		{"atMost", "(found *int, values *float64, n int, limit float64) int", listAtMost},
		{"clamp", "(dst, low, high *float64, n int, x float64)", clamp},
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
	dist, pred := b.argument("dist"), b.argument("pred")
	cost, dual, t := b.argument("cost"), b.argument("dual"), b.splatArgument("t", f64)
	base, row := b.splatArgument("base", f64), b.splatInteger(i64, b.argument("row"))
	least := b.constants(unroll, f64, math.Inf(1))
	b.each(f64, b.argument("n"), func(slot int, at func(gpr) address) {
		reduced := b.evalFrom(sub, b.evalFrom(mul, t, at(cost)), at(dual))
		offer, known := b.add(reduced, base), b.load(f64, at(dist))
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

// foldRow reads the row once and in order, one run of width costs after another.
func foldRow(b builder) {
	minima, width, left := b.argument("minima"), b.argument("width"), b.argument("n")
	cost, dual, t := b.argument("cost"), b.argument("dual"), b.splatArgument("t", f64)
	none := b.constant(f64, math.Inf(1))
	b.each(f64, width, func(_ int, at func(gpr) address) { b.store(at(minima), none) })

	back, run, whole := b.clone(width), b.newLabel("run"), b.newLabel("whole")
	b.multiplyConstant(back, -1)
	b.label(run)
	b.jumpIfLess(width, left, whole)
	b.addScaled(width, back, 1) // The last run takes what is left.
	b.addScaled(width, left, 1)
	b.label(whole)
	b.each(f64, width, func(_ int, at func(gpr) address) {
		reduced := b.evalFrom(sub, b.evalFrom(mul, t, at(cost)), at(dual))
		b.store(at(minima), b.evalFrom(minimum, reduced, at(minima)))
	})
	b.addScaled(cost, width, f64.bytes())
	b.addScaled(dual, width, f64.bytes())
	b.addScaled(left, back, 1)
	b.jumpIfLess(b.integer(0), left, run)
}

// cutoff takes the largest class minimum that has fewer than k below it.
func cutoff(b builder) {
	values, minima, lanes := b.argument("values"), b.argument("minima"), b.lanes(f64)
	least := b.constants(classes/lanes, f64, math.Inf(1))
	b.loop(b.argument("n"), classes, func(j gpr) {
		for v := range least {
			b.update(minimum, least[v], b.load(f64, address{values, j, v * lanes}))
		}
	})
	for v := range least {
		b.store(address{minima, 0, v * lanes}, least[v])
	}

	k := b.splatArgument("k", f64)
	zero, one, result := b.constant(f64, 0), b.constant(f64, 1), b.constant(f64, math.Inf(-1))
	count := b.integer(classes)
	b.loop(count, unroll*lanes, func(first gpr) {
		var own, below [unroll]vec
		for v := range own {
			own[v], below[v] = b.load(f64, address{minima, first, v * lanes}), b.copy(zero)
		}
		b.loop(count, 1, func(j gpr) {
			other := b.splat(f64, address{minima, j, 0})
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
	found, values, limit := b.argument("found"), b.argument("values"), b.splatArgument("limit", f64)
	columns := b.load(i64, address{b.global("laneNumbers64"), 0, 0})
	step, count := b.constant(i64, float64(b.lanes(f64))), b.integer(0)
	b.each(f64, b.argument("n"), func(_ int, at func(gpr) address) {
		packed, more := b.compress(b.selection(b.compare(atMost, b.load(f64, at(values)), limit)), columns)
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
