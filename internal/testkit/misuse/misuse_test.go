// Package misuse_test calls the public API in random order, with zero values,
// nil and cost sources that misbehave. Every call must give a right answer or an error.
package misuse_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/kernel"
)

// A caller is a program that holds one value of each kind, all zero at first,
// and beside each what it must contain.
type caller struct {
	*testing.T
	rng *rand.Rand
	// answers counts the results that were checked, by kind.
	answers map[string]int

	assignment
	dynamic
	transport
	paths
	fair
	matching
	dispatch
	waiting
	bins
}

var calls = map[string]func(*caller){
	"materialize": (*caller).materialize,
	"assign":      (*caller).assign,
	"dynamic":     (*caller).editDynamic,
	"transport":   (*caller).ship,
	"dijkstra":    (*caller).augment,
	"fair":        (*caller).drawFair,
	"online":      (*caller).match,
	"fleet":       (*caller).dispatchCar,
	"delay":       (*caller).wait,
	"stochastic":  (*caller).fillBin,
}

func TestAnyCallsGiveRightAnswersOrErrors(t *testing.T) {
	for name, call := range calls {
		t.Run(name, func(t *testing.T) {
			answers := map[string]int{}
			solvertest.Trials(t, 400, func(rng *rand.Rand) {
				defer func() {
					if value := recover(); value != nil {
						t.Fatalf("panic: %v\n%s", value, debug.Stack())
					}
				}()
				c := &caller{T: t, rng: rng, answers: answers}
				for range 40 {
					call(c)
				}
			})
			require.Greater(t, answers[name], 25, "nearly every call was refused")
		})
	}
}

// oneIn is true once in n times.
func (c *caller) oneIn(n int) bool { return c.rng.IntN(n) == 0 }

// context is now and then one that is cancelled, at once or in the middle of a call.
func (c *caller) context() context.Context {
	if c.oneIn(6) {
		return solvertest.CancelAfter(c, c.rng.IntN(1+c.rng.IntN(30)))
	}
	return c.Context()
}

// index is mostly one of the n that exist.
func (c *caller) index(n int) int {
	if n == 0 || c.oneIn(10) {
		return solvertest.OneOf(c.rng, -1, n, math.MaxInt, math.MinInt)
	}
	return c.rng.IntN(n)
}

// number is mostly the usual one.
func (c *caller) number(usual float64) float64 {
	if c.oneIn(12) {
		return solvertest.OneOf(c.rng, 0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e300, 1e-300)
	}
	return usual
}

var kinds = []error{kernel.ErrInvalid, kernel.ErrInfeasible, kernel.ErrUnbalanced, kernel.ErrExhausted, kernel.ErrLimit, context.Canceled, errOwnPanic}

// refused reports whether there is an error, and requires that it has a kind.
func (c *caller) refused(err error) bool {
	c.Helper()
	if err != nil {
		require.True(c, slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) }), "an error of no kind: %v", err)
	}
	return err != nil
}

// errOwnPanic is what a source of costs panics with.
var errOwnPanic = errors.New("the caller's own panic")

// guarded turns the caller's own panic into an error, as a server would before its next request.
func guarded[T any](call func() (T, error)) (result T, err error) {
	defer func() {
		switch value := recover(); value {
		case nil:
		case any(errOwnPanic):
			err = errOwnPanic
		default:
			panic(fmt.Sprintf("%v\n%s", value, debug.Stack()))
		}
	}()
	return call()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
