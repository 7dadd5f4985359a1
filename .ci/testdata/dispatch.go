// Dispatch uses the library as another module would. .ci/outside builds it.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

func main() {
	ctx := context.Background()
	servers := must(kernel.NewPoints(kernel.Euclidean, 2, []float64{0, 0, 3, 0}))
	requests := must(kernel.NewPoints(kernel.Euclidean, 2, []float64{2, 0, 6, 0}))

	total := func(start online.Constructor) (cost float64) {
		matcher := must(start(ctx, servers))
		for k := range requests.Len() {
			cost += must(matcher.Match(ctx, requests.At(k))).Cost
		}
		return cost
	}
	best := must(hungarian.Solve(ctx, must(kernel.Between(requests, servers))))
	// There are only two ways to pair them.
	for _, start := range []online.Constructor{online.NewRobust, online.NewFairBias} {
		if cost := total(start); cost != 5 && cost != 7 {
			log.Fatalf("no matching costs %v", cost)
		}
	}
	fmt.Printf("greedy %v, optimum %v\n", total(online.NewGreedy), best.Cost)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
