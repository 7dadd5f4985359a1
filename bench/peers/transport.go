package main

import (
	"slices"

	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

func transportSection(l *lab) error {
	dotmark, err := datasets.DOTmark()
	if err != nil {
		return err
	}
	mnist, err := datasets.MNIST()
	if err != nil {
		return err
	}
	problems := slices.Concat(pick(l, dotmark, nil), mnist)
	for _, metric := range []kernel.Metric{kernel.Euclidean, kernel.SqEuclidean} {
		p, err := datasets.WeightedPoints(metric, pick(l, 2000, 100), seed)
		if err != nil {
			return err
		}
		problems = append(problems, p)
	}

	s := newStandings(l, "transport", "Problem", "POT")
	for _, p := range problems {
		matrix, err := kernel.Materialize(l.ctx, p.Costs, 1)
		if err != nil {
			return err
		}
		rows, cols := matrix.Dims()
		name := p.Name + ", " + count(rows) + " × " + count(cols)
		input := args{"costs": matrix, "supply": p.Supply, "demand": p.Demand}
		if err := s.race(name, transport(l, matrix, p.Supply, p.Demand), input, "pot_transport"); err != nil {
			return err
		}
	}
	s.addMean()
	return nil
}

// transport returns the work of one solve from scratch.
func transport(l *lab, costs kernel.Costs, supply, demand []float64) func() (float64, error) {
	return func() (float64, error) { return planCost(lpflow.Solve(l.ctx, costs, supply, demand)) }
}

func planCost(plan *lpflow.Plan, err error) (float64, error) {
	if err != nil {
		return 0, err
	}
	return plan.Cost, nil
}
