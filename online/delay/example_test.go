package delay_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay"
)

// Four players join a lobby. A second's wait costs as much as 10 rating points.
func Example() {
	ctx := context.Background()
	ratings, err := kernel.NewPoints(kernel.Euclidean, 1, []float64{1500, 2100, 1540, 2000})
	if err != nil {
		log.Fatal(err)
	}
	players := &delay.Stream{Places: ratings, Times: []float64{0, 1, 2, 5}}

	outcome, err := delay.Run(ctx, "balls", players, delay.WithWaitCost(10))
	if err != nil {
		log.Fatal(err)
	}
	for _, pair := range outcome.Pairs {
		fmt.Println(pair.First, "plays", pair.Second, "at second", pair.Time)
	}
	best, err := delay.Optimum(ctx, players, delay.WithWaitCost(10))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost", outcome.Cost(), "against", best.Cost(), "in hindsight")
	// Output:
	// 0 plays 2 at second 3
	// 1 plays 3 at second 8
	// cost 280 against 200 in hindsight
}

// A service sleeps until a player joins or the next pair is due.
func ExampleMatcher() {
	ctx := context.Background()
	joins := make(chan float64, 4)
	for _, rating := range []float64{1500, 2100, 1510, 2000} {
		joins <- rating
	}

	noPlaces, err := kernel.NewPoints(kernel.Euclidean, 1, nil) // "balls" needs only the metric
	if err != nil {
		log.Fatal(err)
	}
	m, err := delay.New(ctx, "balls", noPlaces, delay.WithWaitCost(200))
	if err != nil {
		log.Fatal(err)
	}
	start := time.Now()
	now := func() float64 { return time.Since(start).Seconds() }

	for games := 0; games < 2; {
		var alarm <-chan time.Time
		if next, ok := m.Next(); ok {
			alarm = time.After(time.Duration((next - now()) * float64(time.Second)))
		}
		select {
		case rating := <-joins:
			if _, err := m.Submit(ctx, delay.Request{Time: now(), Place: []float64{rating}}); err != nil {
				log.Fatal(err)
			}
		case <-alarm:
			pairs, err := m.Advance(ctx, now())
			if err != nil {
				log.Fatal(err)
			}
			for _, pair := range pairs {
				fmt.Println(pair.First, "plays", pair.Second)
				games++
			}
		}
	}
	// Unordered output:
	// 0 plays 2
	// 1 plays 3
}
