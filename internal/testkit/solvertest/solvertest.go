// Package solvertest holds what the tests of the offline solvers share: random
// small problems, their exact answers, and a check of duals. It uses no code
// of the solvers.
package solvertest

import (
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/asm"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// SameAtEachLevel solves at every vector level, requires equal answers, and
// returns the answer.
func SameAtEachLevel[T any](t require.TestingT, solve func() T) T {
	defer asm.SetLevel(asm.Level())
	var first T
	for i, level := range asm.Levels() {
		asm.SetLevel(level)
		answer := solve()
		if i == 0 {
			first = answer
		}
		require.Equal(t, first, answer, "level %s differs from %s", level, asm.Levels()[0])
	}
	return first
}

// Published runs a subtest on each problem of the given data sets.
func Published(t *testing.T, test func(*testing.T, datasets.Problem), sets ...func() ([]datasets.Problem, error)) {
	shareddata.Path(t, "data")
	for _, load := range sets {
		problems, err := load()
		require.NoError(t, err)
		if testing.Short() {
			problems = problems[:1]
		}
		for _, p := range problems {
			t.Run(p.Name, func(t *testing.T) { test(t, p) })
		}
	}
}

// HardCases runs a subtest on each hard case of a kind. At every vector level,
// solve must give the case's cost or error and leave the costs unchanged.
func HardCases(t *testing.T, kind string, solve func(*testing.T, datasets.Case, *kernel.Matrix) (cost float64, pairs any, err error)) {
	shareddata.Path(t, "cases")
	cases, err := datasets.Cases(kind)
	require.NoError(t, err)
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			SameAtEachLevel(t, func() any {
				costs, err := c.Matrix()
				require.NoError(t, err)
				cost, pairs, err := solve(t, c, costs)
				require.ErrorIs(t, err, c.WantedError(), c.About)
				require.InDelta(t, c.Want.Cost, cost, Tolerance*math.Abs(c.Want.Cost), c.About)
				for i, row := range c.Cost {
					require.Equal(t, Bits(row), Bits(costs.Row(i, nil)), "row %d was changed", i)
				}
				return pairs
			})
		})
	}
}

// Bits returns values in a form in which NaN equals itself.
func Bits(values []float64) []uint64 {
	bits := make([]uint64, len(values))
	for i, v := range values {
		bits[i] = math.Float64bits(v)
	}
	return bits
}

// CancelAfter returns a context that cancels itself once it has been polled
// more than the given number of times. It stops a solve midway without a clock.
func CancelAfter(tb testing.TB, polls int) context.Context {
	ctx, cancel := context.WithCancel(tb.Context())
	tb.Cleanup(cancel)
	c := &countdown{Context: ctx, cancel: cancel}
	c.left.Store(int64(polls))
	return c
}

type countdown struct {
	context.Context
	cancel func()
	left   atomic.Int64
}

func (c *countdown) Err() error {
	c.poll()
	return c.Context.Err()
}

func (c *countdown) Done() <-chan struct{} {
	c.poll()
	return c.Context.Done()
}

func (c *countdown) poll() {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
}

// Trials runs test with the seeds from 0 up to count, or a tenth of them under
// -short. It stops at the first failure and names its seed.
func Trials(t *testing.T, count int, test func(rng *rand.Rand)) {
	if testing.Short() {
		count = (count + 9) / 10
	}
	seed := uint64(0)
	defer func() {
		if t.Failed() {
			t.Logf("the failing seed is %d", seed)
		}
	}()
	for ; seed < uint64(count); seed++ {
		test(synthetic.Rand(seed))
	}
}

// OneOf draws one of the choices.
func OneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }
