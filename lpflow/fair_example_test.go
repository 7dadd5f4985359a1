package lpflow_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

// Four servers stand on a line. Once the first is taken, the other three share
// its requests, and each is used with probability 1/3.
func ExampleFair() {
	ctx := context.Background()
	servers, err := kernel.NewPoints(kernel.Euclidean, 1, []float64{0, 1, 3, 8})
	if err != nil {
		log.Fatal(err)
	}
	fair, err := lpflow.NewFair(ctx, servers)
	if err != nil {
		log.Fatal(err)
	}
	if err := fair.Take(0); err != nil {
		log.Fatal(err)
	}

	server, err := fair.Draw(ctx, 0, rand.New(rand.NewPCG(1, 1)))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("a request at the place of server 0 draws server", server)

	plan, err := fair.Plan(ctx)
	if err != nil {
		log.Fatal(err)
	}
	for _, flow := range plan.Flows {
		fmt.Printf("place %d gets %.3f from server %d\n", flow.Row, flow.Amount, flow.Column)
	}
	fmt.Printf("expected cost: %.3f\n", plan.Cost)
	// Unordered output:
	// a request at the place of server 0 draws server 3
	// place 0 gets 0.083 from server 1
	// place 0 gets 0.083 from server 2
	// place 0 gets 0.083 from server 3
	// place 1 gets 0.250 from server 1
	// place 2 gets 0.250 from server 2
	// place 3 gets 0.250 from server 3
	// expected cost: 1.000
}
