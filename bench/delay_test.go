package bench_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay"
)

func TestDelayedWorkloadsAreSeededAndCanBePaired(t *testing.T) {
	for _, kind := range bench.DelayKinds() {
		generate := func(seed uint64) *delay.Stream {
			stream, err := bench.GenerateDelayed(kind, 100, seed)
			require.NoError(t, err)
			return stream
		}
		stream := generate(1)
		require.Equal(t, stream, generate(1), kind)
		require.NotEqual(t, stream.Times, generate(2).Times, kind)
		outcome, err := delay.Run(t.Context(), "timers", stream)
		require.NoError(t, err)
		require.Empty(t, outcome.Unmatched, kind)
	}
}

func TestPoissonArrivalsKeepTheirRate(t *testing.T) {
	const n, rate = 10_000, 50
	stream, err := bench.Poisson{Requests: n, Rate: rate}.Generate(1)
	require.NoError(t, err)
	require.InEpsilon(t, n/rate, stream.Times[n-1], 0.04)
	long := 0
	for i := 1; i < n; i++ {
		if stream.Times[i]-stream.Times[i-1] > 1.0/rate {
			long++
		}
	}
	require.InDelta(t, 1/math.E, float64(long)/n, 0.02, "the share of gaps above the mean")
}

// Lemmas 13, 18 and 19 of the paper.
func TestLowerBoundHasACheapSolution(t *testing.T) {
	const r, a = 3, 0.25
	for seed := range uint64(10) {
		workload := bench.LowerBound{Points: 200, Phases: r + 1, Decay: 3, Budget: a}
		stream, err := workload.Generate(seed)
		require.NoError(t, err)
		require.Len(t, slices.Compact(slices.Clone(stream.Times)), r+1)
		best, err := delay.Optimum(t.Context(), stream)
		require.NoError(t, err)
		require.LessOrEqual(t, best.Cost(), 2*a*r+1)

		workload.Sides = true
		stream, err = workload.Generate(seed)
		require.NoError(t, err)
		best, err = delay.Optimum(t.Context(), stream, delay.WithWaitCost(1e-12))
		require.NoError(t, err)
		require.Empty(t, best.Unmatched)
		require.LessOrEqual(t, best.Connection, math.Sqrt(r+1)/2)
	}
}

func TestDelayedWorkloadsRefuseBadSettings(t *testing.T) {
	_, err := bench.GenerateDelayed("rush-hour", 10, 1)
	require.ErrorIs(t, err, kernel.ErrInvalid)
	_, err = bench.GenerateDelayed("poisson", 1<<30, 1)
	require.ErrorIs(t, err, kernel.ErrLimit)
	for _, workload := range []interface {
		Generate(seed uint64) (*delay.Stream, error)
	}{
		bench.Poisson{Requests: 0, Rate: 1},
		bench.Poisson{Requests: 1, Rate: math.NaN()},
		bench.LowerBound{Points: 3, Phases: 1, Decay: 2, Budget: 1},
		bench.LowerBound{Points: 4, Phases: 0, Decay: 2, Budget: 1},
		bench.LowerBound{Points: 4, Phases: 1, Decay: 1, Budget: 1},
		bench.LowerBound{Points: 4, Phases: 1, Decay: 2, Budget: 0},
	} {
		_, err := workload.Generate(1)
		require.ErrorIs(t, err, kernel.ErrInvalid, "%+v", workload)
	}
}

func BenchmarkDelayTimers(b *testing.B) {
	const requests = 1_000_000
	for _, height := range []int{8, 16} {
		for _, rate := range []float64{1, 1e5} {
			for _, sides := range []bool{false, true} {
				b.Run(fmt.Sprintf("height=%d/rate=%g/sides=%t", height, rate, sides), func(b *testing.B) {
					stream, err := bench.Poisson{Requests: requests, Rate: rate, Sides: sides, TreeHeight: height}.Generate(1)
					require.NoError(b, err)
					benchmarkRule(b, "timers", stream)
				})
			}
		}
	}
}

func BenchmarkDelayRules(b *testing.B) {
	for _, kind := range []string{"poisson", "poisson-sides"} {
		for _, name := range delay.Names() {
			b.Run(kind+"/"+name, func(b *testing.B) {
				stream, err := bench.GenerateDelayed(kind, 20_000, 1)
				require.NoError(b, err)
				benchmarkRule(b, name, stream)
			})
		}
	}
}

func benchmarkRule(b *testing.B, name string, stream *delay.Stream) {
	for b.Loop() {
		_, err := delay.Run(b.Context(), name, stream, delay.WithWindow(0.25))
		require.NoError(b, err)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(stream.Times)), "ns/request")
}

func BenchmarkDelayOptimum(b *testing.B) {
	for _, kind := range bench.DelayKinds() {
		for _, n := range []int{500, 4000} {
			b.Run(fmt.Sprintf("%s/n=%d", kind, n), func(b *testing.B) {
				stream, err := bench.GenerateDelayed(kind, n, 1)
				require.NoError(b, err)
				for b.Loop() {
					_, err := delay.Optimum(b.Context(), stream)
					require.NoError(b, err)
				}
			})
		}
	}
}
