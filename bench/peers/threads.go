package main

import (
	"context"
	"fmt"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/structured"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

// threadsSection sets one thread against two. The value must not depend on it.
func threadsSection(l *lab) error {
	n := pick(l, 3000, 60)
	points, err := synthetic.Cube(synthetic.Rand(seed), 128).Costs(kernel.Euclidean, n)
	if err != nil {
		return err
	}
	large, err := datasets.UniformReals.Matrix(n, seed)
	if err != nil {
		return err
	}
	small, err := datasets.UniformReals.Matrix(100, seed)
	if err != nil {
		return err
	}
	weighted, err := datasets.WeightedPoints(kernel.Euclidean, n, seed)
	if err != nil {
		return err
	}

	huge, err := datasets.UniformReals.Matrix(pick(l, 8000, 80), seed)
	if err != nil {
		return err
	}
	city, err := structured.NewYorkAssignment.Problem(pick(l, 18_000, 180), seed)
	if err != nil {
		return err
	}

	t := l.table("threads", "Work", "One thread", "Two", "Speed-up")
	for _, c := range []struct {
		name string
		work func() (float64, error)
	}{
		{"distance matrix, 128 dimensions, n = " + count(n), distanceMatrix(l, points, new(*kernel.Matrix))},
		{"assignment, uniform reals, " + dims(huge), assignment(l, huge)},
		{"assignment, uniform reals, n = " + count(n), assignment(l, large)},
		{"assignment, uniform reals, n = 100", assignment(l, small)},
		{"assignment, points in 128 dimensions, n = " + count(n), assignment(l, points)},
		{"assignment, New York, " + dims(city.Costs), assignment(l, city.Costs)},
		{"transport, New York, " + dims(city.Costs), transport(l, city.Costs, nil, nil)},
		{"transport, points in the plane, n = " + count(n), transport(l, weighted.Costs, weighted.Supply, weighted.Demand)},
		{"32 trials of `fair-bias`, n = " + count(n/10), fairBiasTrials(l, 32, n/10)},
	} {
		var results [2]result
		for i := range results {
			if err := withThreads(i+1, func() (err error) {
				results[i], err = l.solve(c.work)
				return err
			}); err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
		}
		one, two := results[0], results[1]
		if one.Value != two.Value {
			return fmt.Errorf("%s: one thread gives %v, but two give %v", c.name, one.Value, two.Value)
		}
		t.add(c.name, duration(one.Seconds), duration(two.Seconds), speedup(one.Seconds/two.Seconds))
	}
	return nil
}

func fairBiasTrials(l *lab, trials, n int) func() (float64, error) {
	experiment := bench.Experiment{Algorithms: []string{"fair-bias"}, Trials: trials, Seed: seed}
	trial := func(ctx context.Context, _ int, seed uint64) (bench.Outcome, error) {
		w, err := bench.Generate("uniform", n, seed)
		if err != nil {
			return bench.Outcome{}, err
		}
		cost, err := serveAll(ctx, online.NewFairBias, w.Servers, w.Requests)
		return bench.Outcome{Values: []float64{cost}}, err
	}
	return func() (total float64, err error) {
		record, err := experiment.Run(l.ctx, trial)
		if err != nil {
			return 0, err
		}
		for _, outcome := range record.Outcomes {
			total += outcome.Values[0]
		}
		return total, nil
	}
}
