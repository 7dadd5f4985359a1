package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
	"github.com/onmatch/onmatch/online"
)

// fairBiasSection times whole runs of FAIR-BIAS against solving each step's LP with POT.
func fairBiasSection(l *lab) error {
	n := pick(l, 2000, 100)
	rng := synthetic.Rand(seed)
	plane, err := synthetic.Cube(rng, 2).Points(kernel.Euclidean, n)
	if err != nil {
		return err
	}
	board, err := datasets.TSPLIBPoints("pcb3038")
	if err != nil {
		return err
	}
	city, err := datasets.Trips(datasets.NewYorkTrips, "dropoff")
	if err != nil {
		return err
	}

	t := l.table("fair-bias", "Servers", "POT", "onmatch", "Speed-up")
	for _, c := range []struct {
		name   string
		places *kernel.Points
	}{
		{"uniform plane", plane},
		{"TSPLIB pcb3038", board},
		{"New York, great-circle", city},
	} {
		name := c.name + ", n = " + count(n)
		servers := c.places.Select(rng.Perm(c.places.Len())[:n])
		requests := synthetic.Resample(rng, servers, n)
		ours, err := l.solve(func() (float64, error) {
			return serveAll(l.ctx, online.NewFairBias, servers, requests)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		baseline, err := fairBiasBaseline(l, servers)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		t.add(name, duration(baseline), duration(ours.Seconds), speedup(baseline/ours.Seconds))
	}
	return nil
}

// serveAll builds a matcher, gives it every request, and returns the total cost.
func serveAll(ctx context.Context, build online.Constructor, servers, requests *kernel.Points) (float64, error) {
	matcher, err := build(ctx, servers, online.WithSeed(seed))
	if err != nil {
		return 0, err
	}
	total := 0.0
	for i := range requests.Len() {
		match, err := matcher.Match(ctx, requests.At(i))
		if err != nil {
			return 0, err
		}
		total += match.Cost
	}
	return total, nil
}

// fairBiasBaseline estimates a whole run on POT, from ten evenly spaced numbers
// k of free servers. POT gets the LP that is left once mass in place stays, and
// is charged only for the share 1 - k/n of requests that fall on a taken server.
// Its optimum must be that of the plan which FAIR-BIAS keeps warm.
func fairBiasBaseline(l *lab, servers *kernel.Points) (seconds float64, err error) {
	const samples = 10
	n := servers.Len()
	order := synthetic.Rand(seed).Perm(n)
	warm, err := lpflow.NewFair(l.ctx, servers)
	if err != nil {
		return 0, err
	}
	taken := 0
	for sample := range samples {
		for ; taken < n*(2*sample+1)/(2*samples); taken++ {
			if err := warm.Take(order[taken]); err != nil {
				return 0, err
			}
		}
		k := n - taken
		optimum, err := planCost(warm.Plan(l.ctx))
		if err != nil {
			return 0, err
		}
		costs, err := kernel.Between(servers.Select(order[taken:]), servers.Select(order[:taken]))
		if err != nil {
			return 0, err
		}
		step, err := l.rival("pot_transport", args{
			"costs":  costs,
			"supply": slices.Repeat([]float64{float64(n - k)}, k),
			"demand": slices.Repeat([]float64{float64(k)}, taken),
		}, optimum*float64(n)*float64(k))
		if err != nil {
			return 0, fmt.Errorf("with %d servers free: %w", k, err)
		}
		seconds += step * float64(taken) / samples
	}
	return seconds, nil
}
