package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

// matcherSpeedSection times soar and priced against the same loops on SciPy and
// POT, and FAIR-BIAS on a line as n grows.
func matcherSpeedSection(l *lab) error {
	s := newStandings(l, "matcher-speed", "Whole run", "Same loop in Python")
	return errors.Join(raceSOAR(l, s), racePriced(l, s), timeLine(l))
}

// given returns a constructor whose options end with these.
func given(build online.Constructor, last ...online.Option) online.Constructor {
	return func(ctx context.Context, servers *kernel.Points, opts ...online.Option) (online.Matcher, error) {
		return build(ctx, servers, append(opts, last...)...)
	}
}

// raceSOAR gives both sides the same simulated futures, so their totals must agree.
func raceSOAR(l *lab, s *standings) error {
	n := pick(l, 600, 40)
	square := synthetic.Cube(synthetic.Rand(seed), 2)
	servers, requests, err := square.Pair(kernel.Euclidean, n)
	if err != nil {
		return err
	}
	draws, err := square.Points(kernel.Euclidean, n*(n-1)/2)
	if err != nil {
		return err
	}
	return s.race("`soar`, uniform plane, n = "+count(n)+", against SciPy", func() (float64, error) {
		next := -1
		replay := online.WithSampler(func(*rand.Rand) []float64 {
			next++
			return draws.At(next)
		})
		return serveAll(l.ctx, given(online.NewSOAR, replay), servers, requests)
	}, args{"servers": servers, "requests": requests, "draws": draws}, "scipy_soar")
}

func racePriced(l *lab, s *standings) error {
	cities, err := datasets.Dispatches()
	if err != nil {
		return err
	}
	d, n := cities[0], pick(l, 1000, 400)
	servers, requests, history := prefix(d.Servers, n), prefix(d.Requests, n), prefix(d.History, 2*n)
	ours, total, err := l.atEachLevel(func() (float64, error) {
		return serveAll(l.ctx, given(online.NewPriced, online.WithHistory(history)), servers, requests)
	})
	if err != nil {
		return err
	}
	theirs, err := l.peer("pot_priced", args{"servers": servers, "requests": requests, "history": history})
	if err != nil {
		return err
	}
	// Optimal duals are not unique, so the two runs part ways and end only close.
	const tolerance = 0.03
	if math.Abs(theirs.Value-total) > tolerance*total {
		return fmt.Errorf("priced travels %v km on POT, against %v", theirs.Value, total)
	}
	s.add("`priced`, "+d.Name+", against POT", []float64{theirs.Seconds}, ours)
	return nil
}

// prefix returns the first n points.
func prefix(points *kernel.Points, n int) *kernel.Points {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return points.Select(indices)
}

func timeLine(l *lab) error {
	t := l.table("fair-bias-line", "n", "Whole run", "Over n log₂ n")
	for n := 1000; n <= pick(l, 1_000_000, 10_000); n *= 10 {
		servers, requests, err := synthetic.Cube(synthetic.Rand(seed), 1).Pair(kernel.Euclidean, n)
		if err != nil {
			return err
		}
		r, err := l.solve(func() (float64, error) { return serveAll(l.ctx, online.NewFairBias, servers, requests) })
		if err != nil {
			return err
		}
		t.add(count(n), duration(r.Seconds), duration(r.Seconds/(float64(n)*math.Log2(float64(n)))))
	}
	return nil
}
