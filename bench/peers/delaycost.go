package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay"
)

// delayCostSection measures the cost of waiting rules over the optimum. Nothing is timed.
func delayCostSection(l *lab) error {
	return errors.Join(delayCosts(l), heldOutDelayCosts(l))
}

type delayRule struct {
	name, setting string
	option        delay.Option
}

// delayRatios returns each rule's total cost over the streams, divided by the total optimum.
func delayRatios(l *lab, rules []delayRule, streams []*delay.Stream, waitCost float64) ([]string, error) {
	totals, optimum := make([]float64, len(rules)), 0.0
	for trial, stream := range streams {
		best, err := delay.Optimum(l.ctx, stream, delay.WithWaitCost(waitCost))
		if err != nil {
			return nil, err
		}
		optimum += best.Cost()
		for i, rule := range rules {
			outcome, err := delay.Run(l.ctx, rule.name, stream, rule.option, delay.WithWaitCost(waitCost), delay.WithSeed(uint64(trial+1)))
			if err != nil {
				return nil, err
			}
			totals[i] += outcome.Cost()
		}
	}
	cells := make([]string, len(rules))
	for i, total := range totals {
		cells[i] = fmt.Sprintf("%.3f", total/optimum)
	}
	return cells, nil
}

// delayCosts draws a new tree for timers in each trial and, unless the input is a file, new requests.
func delayCosts(l *lab) error {
	rules := []delayRule{
		{name: "reserve"}, {name: "eager"}, {name: "balls"},
		{"batch", ", window 0.25", delay.WithWindow(0.25)}, {"batch", ", window 0.001", delay.WithWindow(0.001)},
		{name: "timers"}, {"timers", ", pace 8", delay.WithPace(8)},
	}
	t := l.table("delay-costs", "Cost over the optimum")
	for _, rule := range rules {
		t.header = append(t.header, heading(rule.name+rule.setting))
	}
	add := func(input string, streams []*delay.Stream) error {
		cells, err := delayRatios(l, rules, streams, 1)
		t.add(append([]string{input}, cells...)...)
		return err
	}
	taxis, err := datasets.TaxiArrivals(delay.Left, delay.Right)
	if err != nil {
		return err
	}
	trials, n := pick(l, 10, 1), pick(l, 1000, 40)
	for _, taxi := range taxis {
		if err := add(taxi.Name, slices.Repeat([]*delay.Stream{streamOf(taxi)}, trials)); err != nil {
			return err
		}
	}
	for _, kind := range bench.DelayKinds() {
		streams := make([]*delay.Stream, trials)
		for trial := range streams {
			if streams[trial], err = bench.GenerateDelayed(kind, n, uint64(trial+1)); err != nil {
				return err
			}
		}
		if err := add(fmt.Sprintf("`%s`, n = %s", kind, count(n)), streams); err != nil {
			return err
		}
	}
	return nil
}

// heldOutDelayCosts tries reserve on San Francisco, which had no part in choosing its settings.
func heldOutDelayCosts(l *lab) error {
	rules := []delayRule{{name: "reserve"}, {name: "eager"}, {name: "balls"}}
	t := l.table("delay-held-out", "Requests", "Wait cost", "`reserve`", "`eager`", "`balls`")
	for _, input := range []string{"riders", "riders and drivers"} {
		streams, err := sanFranciscoStreams(input != "riders", pick(l, 1000, 20))
		if err != nil {
			return err
		}
		for _, waitCost := range []float64{0.02, 0.2, 1, 5} {
			cells, err := delayRatios(l, rules, streams, waitCost)
			if err != nil {
				return err
			}
			t.add(append([]string{input, fmt.Sprint(waitCost)}, cells...)...)
		}
	}
	return nil
}

// sanFranciscoStreams starts a stream of n at every thousandth trip of two days, in
// kilometres and minutes: the next pickups, or with sides those and the next drop-offs.
func sanFranciscoStreams(sided bool, n int) (streams []*delay.Stream, err error) {
	const width, stride, minute = 6, 1000, 60
	for _, day := range []string{"fleet/sf-tue.csv", "fleet/sf-sat.csv"} {
		numbers, err := datasets.Numbers(day, "start,end,lat,lon,to_lat,to_lon")
		if err != nil {
			return nil, err
		}
		var pickups, dropoffs []delay.Request
		for trip := range slices.Chunk(numbers, width) {
			pickups = append(pickups, delay.Request{Time: trip[0] / minute, Place: trip[2:4], Side: delay.Left})
			dropoffs = append(dropoffs, delay.Request{Time: trip[1] / minute, Place: trip[4:6], Side: delay.Right})
		}
		slices.SortStableFunc(dropoffs, byTime)
		for first := 0; first+stride <= len(pickups); first += stride {
			requests := pickups[first:][:n]
			if sided {
				next, _ := slices.BinarySearchFunc(dropoffs, pickups[first], byTime)
				requests = slices.Concat(requests[:n/2], dropoffs[next:][:n/2])
			}
			stream, err := recorded(requests, sided)
			if err != nil {
				return nil, err
			}
			streams = append(streams, stream)
		}
	}
	return streams, nil
}

func byTime(a, b delay.Request) int { return cmp.Compare(a.Time, b.Time) }

func recorded(requests []delay.Request, sided bool) (stream *delay.Stream, err error) {
	stream = new(delay.Stream)
	var coords []float64
	for _, r := range slices.SortedStableFunc(slices.Values(requests), byTime) {
		stream.Times, coords = append(stream.Times, r.Time), append(coords, r.Place...)
		if sided {
			stream.Sides = append(stream.Sides, r.Side)
		}
	}
	stream.Places, err = kernel.NewPoints(kernel.GreatCircle, 2, coords)
	return stream, err
}
