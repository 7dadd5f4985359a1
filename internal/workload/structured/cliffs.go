package structured

import "github.com/onmatch/onmatch/kernel"

// Cliffs returns twenty inputs of the kinds that users of assignment solvers
// report as slow.
func Cliffs() []Case {
	return []Case{
		recipe{layout: toDepots(3), source: points}.named("to-depots", 1200),
		recipe{layout: fromOneDepot, source: points}.named("from-one-depot", 1100),
		recipe{layout: shifted(scattered(2), 5, 5), source: points, metric: kernel.Manhattan}.named("two-districts", 1100),
		recipe{layout: shifted(clouds, 3, 3), source: points}.named("clouds-apart", 3000),
		recipe{layout: scattered(1), source: points}.named("line", 2000),
		recipe{layout: shifted(scattered(1), 0.5)}.named("line-matrix", 1000),
		recipe{table: withRowClasses(1, uniform)}.named("same-rows", 1000),
		recipe{table: withRowClasses(10, uniform)}.named("ten-rows", 1000),
		recipe{table: withTerms(levels(1))}.named("additive", 1000),
		recipe{table: lowRank(1), shape: stretched(1, 1.2)}.named("product-wide", 1000),
		recipe{layout: shifted(scattered(2), 5), shape: stretched(1, 1.1), metric: kernel.SqEuclidean}.named("apart-wide", 1000),
		recipe{table: gate(1e5)}.named("gate", 1000),
		recipe{table: gate(1e304)}.named("gate-huge", 1000),
		recipe{table: overlaps}.named("overlaps", 1000),
		recipe{table: rareZeros}.named("rare-zeros", 1000),
		recipe{graph: chain, source: sparse}.named("chain", 12_000),
		recipe{graph: sampled(2, ones), source: sparse}.named("unit-edges", 20_000),
		recipe{table: uniform, shape: thin(1), task: equalMasses}.named("thin-wide", 20_000),
		thinPoints(thin(1).transposed()).named("thin-points", 20_000),
		recipe{table: gate(1e18), task: randomMasses}.named("gate-transport", 1000),
	}
}

func thinPoints(s shape) recipe {
	return recipe{layout: scattered(2), shape: s, source: points, metric: kernel.SqEuclidean, task: equalMasses}
}
