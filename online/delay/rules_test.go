package delay_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay"
)

// Theorems 2 and 3, which need a stream that can be paired in full.
func TestTimersKeepThePapersBounds(t *testing.T) {
	rng := seeds.NewRand(2)
	for trial := range trials(1500) {
		places, height := drawTree(t, rng, 2*rng.IntN(15))
		p := drawProblem(rng, places)
		p.penalty, p.Sides = inf, nil
		factor := 1.0
		if trial%2 == 1 {
			factor = 2
			for _, rank := range rng.Perm(places.Len()) {
				p.Sides = append(p.Sides, delay.Left+delay.Side(rank%2))
			}
		}
		others := []*delay.Outcome{p.optimum(t), p.run(t, "balls"), p.run(t, "batch")}
		for _, pace := range []float64{0.125, 1, 2, 8, 64} {
			cost := p.run(t, "timers", delay.WithPace(pace)).Cost()
			for _, other := range others {
				bound := factor * ((1+4/pace)*other.Connection + (pace+4)*float64(height)*other.Delay)
				require.LessOrEqual(t, cost, bound*(1+1e-12), "trial %d, pace %v", trial, pace)
			}
		}
	}
}

func TestTimersBoundIsTight(t *testing.T) {
	edge, err := kernel.NewTree(2, []kernel.Edge{{From: 0, To: 1, Length: 3}})
	require.NoError(t, err)
	p := &problem{delay.Stream{Places: points(t, edge, 1, 0, 1), Times: []float64{0, 0}}, 2, inf, 1}
	require.Equal(t, []delay.Pair{{First: 0, Second: 1, Time: 3, Connection: 3, Delay: 12}}, p.run(t, "timers").Pairs)
	require.Equal(t, 3.0, p.optimum(t).Cost())
	require.Equal(t, (1+4.0/8)*3, p.run(t, "timers", delay.WithPace(8)).Cost())
}

func TestTimersOnAnyMetric(t *testing.T) {
	rng := seeds.NewRand(3)
	for trial := range uint64(trials(1500)) {
		p := drawProblem(rng, drawPlaces(t, rng, rng.IntN(25)))
		o := p.run(t, "timers", delay.WithSeed(trial))
		require.Equal(t, o, p.run(t, "timers", delay.WithSeed(trial)))
		require.GreaterOrEqual(t, o.Cost(), p.optimum(t).Cost()*(1-1e-12))
	}
}

func TestTimersDropOnlyWhenPartnersAreFar(t *testing.T) {
	p := &problem{delay.Stream{Places: line(t, 0, 1e-6, 1e6, -1e6), Times: make([]float64, 4)}, 1, 1, 1}
	for seed := range uint64(50) {
		o := p.run(t, "timers", delay.WithSeed(seed))
		require.Len(t, o.Pairs, 1)
		require.Equal(t, 1, o.Pairs[0].Second)
		require.Less(t, o.Cost(), 50.0)
	}
}

func TestTimersPutARequestAtTheNearestKnownPlace(t *testing.T) {
	p := &problem{delay.Stream{Places: line(t, 4, 6, -3, 12), Times: make([]float64, 4)}, 1, inf, 1}
	o := p.run(t, "timers", delay.WithHistory(line(t, 0, 10)))
	require.Equal(t, []delay.Pair{{First: 0, Second: 2, Connection: 7}, {First: 1, Second: 3, Connection: 6}}, o.Pairs)
}

func TestEachBatchIsOptimal(t *testing.T) {
	rng := seeds.NewRand(5)
	for trial := range trials(1000) {
		p := drawProblem(rng, drawPlaces(t, rng, 1+rng.IntN(10)))
		o := p.run(t, "batch")
		events := slices.Concat(o.Pairs, o.Drops)
		var waiting []int
		for tick, arrived := math.Floor(p.Times[0]/p.window), 0; arrived < len(p.Times); tick++ {
			now := tick * p.window
			if now == 0 && p.Times[0] == 0 {
				continue
			}
			for ; arrived < len(p.Times) && p.Times[arrived] <= now; arrived++ {
				waiting = append(waiting, arrived)
			}
			unmatched, cost := p.bruteForce(waiting, 0)
			for _, e := range events {
				if e.Time == now {
					cost -= e.Connection
					waiting = slices.DeleteFunc(waiting, func(i int) bool { return i == e.First || i == e.Second })
				}
			}
			require.Len(t, waiting, unmatched, "trial %d", trial)
			require.Zero(t, cost, "trial %d", trial)
		}
	}
}

func TestBatchIncludesArrivalsAtADecimalMultiple(t *testing.T) {
	for _, at := range []float64{0.9, 2.1} { // as floats, just past and just short of a multiple
		p := &problem{delay.Stream{Places: line(t, 0, 5, 0), Times: []float64{at - 0.1, at - 0.1, at}}, 1, inf, 0.3}
		o := p.run(t, "batch")
		require.Equal(t, []int{1}, o.Unmatched)
		require.InDelta(t, at, o.Pairs[0].Time, 1e-15)
	}
}
