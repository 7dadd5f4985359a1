package kernel_test

import (
	"fmt"
	"log"

	"github.com/onmatch/onmatch/kernel"
)

func Example() {
	airports, err := kernel.NewPoints(kernel.GreatCircle, 2, []float64{
		40.6413, -73.7781, // New York
		51.4700, -0.4543, // London
	})
	if err != nil {
		log.Fatal(err)
	}
	costs, err := kernel.Between(airports, airports)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f km\n", costs.At(0, 1))
	// Output: 5540 km
}
