package stochastic_test

import (
	"context"
	"fmt"
	"log"

	"github.com/onmatch/onmatch/online/stochastic"
)

// Visitors of type 0 may be shown either of two ads, and those of type 1 only
// ad 0. The plan learns to keep that one for them.
func Example() {
	ctx := context.Background()
	edges := []stochastic.Edge{{Type: 0, Bin: 0}, {Type: 0, Bin: 1}, {Type: 1, Bin: 0}}
	graph, err := stochastic.NewGraph([]float64{1, 1}, 2, edges)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := stochastic.NewPlan(ctx, graph)
	if err != nil {
		log.Fatal(err)
	}
	matcher, err := stochastic.NewMatcher(ctx, graph, stochastic.RegularizedGreedy, stochastic.WithPlan(plan))
	if err != nil {
		log.Fatal(err)
	}
	for _, visitor := range []int{0, 1, 1} {
		ad, err := matcher.Match(visitor)
		switch {
		case err != nil:
			log.Fatal(err)
		case ad == stochastic.Dropped:
			fmt.Println("type", visitor, "gets no ad")
		default:
			fmt.Println("type", visitor, "gets ad", ad)
		}
	}
	// Output:
	// type 0 gets ad 1
	// type 1 gets ad 0
	// type 1 gets no ad
}
