package main

import (
	"context"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
	"github.com/onmatch/onmatch/online"
)

// growthSection shows time and peak memory at n and 10n, from points in the plane.
func growthSection(l *lab) error {
	t := l.table("growth", "Work", "n", "Time at n", "at 10n", "Growth", "Memory at n", "at 10n")
	for _, c := range []struct {
		name, job string
		n         int
	}{
		{"`greedy`, 0.8n requests", "greedy", 100_000},
		{"`robust`, 0.8n requests", "robust", 10_000},
		{"`fair-bias`, n requests", "fair-bias", 1000},
		{"assignment, with its certificate", "assignment", 2000},
		{"transport, with its certificate", "transport", 1000},
	} {
		n := pick(l, c.n, 30)
		small, err := l.alone(c.job, n)
		if err != nil {
			return err
		}
		large, err := l.alone(c.job, 10*n)
		if err != nil {
			return err
		}
		t.add(c.name, count(n), duration(small.Seconds), duration(large.Seconds),
			figure(large.Seconds/small.Seconds, "×"), megabytes(small.Bytes), megabytes(large.Bytes))
	}
	return nil
}

// spareServersJob serves 0.8n uniform requests with n uniform servers.
func spareServersJob(build online.Constructor) job {
	return func(ctx context.Context, n int) (float64, error) {
		plane := synthetic.Cube(synthetic.Rand(seed), 2)
		servers, err := plane.Points(kernel.Euclidean, n)
		if err != nil {
			return 0, err
		}
		requests, err := plane.Points(kernel.Euclidean, n*4/5)
		if err != nil {
			return 0, err
		}
		return timeRun(ctx, build, servers, requests)
	}
}

func fairBiasJob(ctx context.Context, n int) (float64, error) {
	rng := synthetic.Rand(seed)
	servers, err := synthetic.Cube(rng, 2).Points(kernel.Euclidean, n)
	if err != nil {
		return 0, err
	}
	return timeRun(ctx, online.NewFairBias, servers, synthetic.Resample(rng, servers, n))
}

func timeRun(ctx context.Context, build online.Constructor, servers, requests *kernel.Points) (float64, error) {
	return timeOnce(func() error {
		_, err := serveAll(ctx, build, servers, requests)
		return err
	})
}

func assignmentJob(ctx context.Context, n int) (float64, error) {
	costs, err := datasets.Euclidean.Costs(n, seed)
	if err != nil {
		return 0, err
	}
	return timeOnce(func() error {
		best, err := hungarian.Solve(ctx, costs)
		if err != nil {
			return err
		}
		return hungarian.Check(costs, best)
	})
}

func transportJob(ctx context.Context, n int) (float64, error) {
	p, err := datasets.WeightedPoints(kernel.Euclidean, n, seed)
	if err != nil {
		return 0, err
	}
	return timeOnce(func() error {
		plan, err := lpflow.Solve(ctx, p.Costs, p.Supply, p.Demand)
		if err != nil {
			return err
		}
		return lpflow.Check(p.Costs, p.Supply, p.Demand, plan)
	})
}
