package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/online/delay"
)

func delaysSection(l *lab) error {
	taxis, err := datasets.TaxiArrivals(delay.Left, delay.Right)
	if err != nil {
		return err
	}
	return errors.Join(delayOptima(l, taxis), timerSpeeds(l))
}

func streamOf(a datasets.Arrivals[delay.Side]) *delay.Stream {
	return &delay.Stream{Places: a.Places, Times: a.Times, Sides: a.Sides}
}

// delayOptima times the optimum without sides. NetworkX takes seconds for 200
// requests, and its time grows with their cube.
func delayOptima(l *lab, taxis []datasets.Arrivals[delay.Side]) error {
	t := l.table("delay-optimum", "Input", "onmatch", "NetworkX", "Speed-up")
	add := func(name string, stream *delay.Stream, withPeer bool) error {
		ours, err := l.solve(func() (float64, error) {
			best, err := delay.Optimum(l.ctx, stream)
			if err != nil {
				return 0, err
			}
			return best.Cost(), nil
		})
		theirs := math.NaN()
		if err == nil && withPeer {
			theirs, err = timeNetworkX(l, stream, ours.Value)
		}
		t.add(name, duration(ours.Seconds), duration(theirs), speedup(theirs/ours.Seconds))
		return err
	}
	if riders := taxis[2]; !l.quick {
		if err := add(riders.Name, streamOf(riders), true); err != nil {
			return err
		}
	}
	for i, n := range pick(l, []int{200, 2000, 10_000}, []int{30, 100}) {
		stream, err := bench.GenerateDelayed("poisson", n, 1)
		if err != nil {
			return err
		}
		if err := add("`poisson`, n = "+count(n), stream, i == 0); err != nil {
			return err
		}
	}
	return nil
}

func timeNetworkX(l *lab, stream *delay.Stream, optimum float64) (float64, error) {
	costs, err := datasets.Fill(len(stream.Times), len(stream.Times), func(i, j int) float64 {
		return stream.Places.Cost(stream.Places.At(i), j) + math.Abs(stream.Times[i]-stream.Times[j])
	})
	if err != nil {
		return 0, err
	}
	return l.rival("networkx_perfect_matching", args{"costs": costs}, optimum)
}

// timerSpeeds varies the tree's height and the size of the crowd apart. In the
// plane, the time includes drawing the tree over all the requests' places.
func timerSpeeds(l *lab) error {
	t := l.table("delay-timers", "Places", "Sides", "Requests", "Most waiting", "Time", "For each request")
	n := pick(l, 200_000, 1000)
	var workloads []bench.Poisson
	for _, height := range []int{8, 16} {
		for _, rate := range []float64{1, 1e5} {
			workloads = append(workloads, bench.Poisson{Requests: n, Rate: rate, TreeHeight: height})
		}
	}
	workloads = append(workloads,
		bench.Poisson{Requests: n, Rate: 1, TreeHeight: 16, Sides: true},
		bench.Poisson{Requests: n, Rate: 1e5, TreeHeight: 16, Sides: true},
		bench.Poisson{Requests: n, Rate: 100})
	for _, workload := range workloads {
		stream, err := workload.Generate(1)
		if err != nil {
			return err
		}
		var outcome *delay.Outcome
		seconds, err := l.time(func() (err error) {
			outcome, err = delay.Run(l.ctx, "timers", stream)
			return err
		})
		if err != nil {
			return err
		}
		places, sides := "plane, embedding included", "no"
		if workload.TreeHeight > 0 {
			places = fmt.Sprintf("binary tree of height %d", workload.TreeHeight)
		}
		if workload.Sides {
			sides = "yes"
		}
		t.add(places, sides, count(n), count(mostWaiting(stream, outcome)), duration(seconds), duration(seconds/float64(n)))
	}
	return nil
}

func mostWaiting(stream *delay.Stream, outcome *delay.Outcome) int {
	most, paired := 0, 0
	for arrived, now := range stream.Times {
		for paired < len(outcome.Pairs) && outcome.Pairs[paired].Time <= now {
			paired++
		}
		most = max(most, arrived+1-2*paired)
	}
	return most
}
