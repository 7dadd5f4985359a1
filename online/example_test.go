package online_test

import (
	"context"
	"fmt"
	"log"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

// onRoad returns places at the given kilometres along one road.
func onRoad(kilometres ...float64) *kernel.Points {
	places, err := kernel.NewPoints(kernel.Euclidean, 1, kilometres)
	if err != nil {
		log.Fatal(err)
	}
	return places
}

func Example() {
	ctx := context.Background()
	drivers, err := kernel.NewPoints(kernel.GreatCircle, 2, []float64{
		40.758, -73.985, // Times Square
		40.707, -74.011, // Wall Street
		40.641, -73.778, // JFK airport
	})
	if err != nil {
		log.Fatal(err)
	}
	matcher, err := online.NewRobust(ctx, drivers)
	if err != nil {
		log.Fatal(err)
	}
	for _, rider := range [][]float64{{40.753, -73.977}, {40.750, -73.993}} {
		match, err := matcher.Match(ctx, rider)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("driver %d, %.1f km away\n", match.Server, match.Cost)
	}
	// Output:
	// driver 0, 0.9 km away
	// driver 1, 5.0 km away
}

// Past requests came at kilometre 4, so the driver there is kept for the next one.
func ExampleNewPriced() {
	ctx := context.Background()
	matcher, err := online.NewPriced(ctx, onRoad(0, 4), online.WithHistory(onRoad(4, 4, 4)))
	if err != nil {
		log.Fatal(err)
	}
	for _, rider := range []float64{2.5, 4} {
		fmt.Println(matcher.Match(ctx, []float64{rider}))
	}
	// Output:
	// {0 2.5} <nil>
	// {1 0} <nil>
}

// Wrappers take constructors, so they work on a caller's own algorithm too.
func ExampleLifted() {
	ctx := context.Background()
	construct := online.Lifted(online.NewGreedy)
	matcher, err := construct(ctx, onRoad(0, 4), online.WithPredictions(onRoad(3, 5)))
	if err != nil {
		log.Fatal(err)
	}
	for _, rider := range []float64{2.5, 5} {
		fmt.Println(matcher.Match(ctx, []float64{rider}))
	}
	// Output:
	// {0 2.5} <nil>
	// {1 1} <nil>
}
