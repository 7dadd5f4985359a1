package main

import (
	"fmt"
	"slices"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

// robustSection sets whole online runs, from points, against one offline solve by SciPy.
func robustSection(l *lab) error {
	n := pick(l, 4000, 100)
	w, err := bench.Generate("uniform", n, seed)
	if err != nil {
		return err
	}
	costs, err := kernel.Between(w.Requests, w.Servers)
	if err != nil {
		return err
	}
	optimum, err := assignment(l, costs)()
	if err != nil {
		return err
	}
	scipy, err := l.rival("scipy_assignment", args{"costs": costs}, optimum)
	if err != nil {
		return err
	}
	ours, cost, err := l.atEachLevel(func() (float64, error) {
		return serveAll(l.ctx, online.NewRobust, w.Servers, w.Requests)
	})
	if err != nil {
		return err
	}
	if cost < optimum {
		return fmt.Errorf("robust pays %v, less than the optimum %v", cost, optimum)
	}
	newStandings(l, "robust", "Whole run", "One SciPy solve").add("n = "+count(n), []float64{scipy}, ours)

	large, err := l.alone("robust", 25*n)
	if err != nil {
		return err
	}
	l.table("robust-large", "Whole run", "Time", "Over that SciPy solve", "Peak memory").add(
		fmt.Sprintf("%s requests on %s servers", count(20*n), count(25*n)),
		duration(large.Seconds), figure(large.Seconds/scipy, "×"), megabytes(large.Bytes))
	return nil
}

// latencySection times each request of one run.
func latencySection(l *lab) error {
	n := pick(l, 2000, 100)
	w, err := bench.Generate("uniform", n, seed)
	if err != nil {
		return err
	}
	t := l.table("latency", "n = "+count(n), "Median", "99th percentile", "Slowest")
	for _, name := range []string{"greedy", "robust", "permutation", "fair-bias"} {
		build, err := online.Lookup(name)
		if err != nil {
			return err
		}
		matcher, err := build(l.ctx, w.Servers, online.WithSeed(seed))
		if err != nil {
			return err
		}
		seconds := make([]float64, n)
		for i := range seconds {
			seconds[i], err = timeOnce(func() error {
				_, err := matcher.Match(l.ctx, w.Requests.At(i))
				return err
			})
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
		slices.Sort(seconds)
		t.add("`"+name+"`", duration(seconds[n/2]), duration(seconds[n*99/100]), duration(seconds[n-1]))
	}
	return nil
}
