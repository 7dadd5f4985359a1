package online

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

var threeServers = points(kernel.Euclidean, 1, 0, 1, 2)

func TestBadOptionsAreNamed(t *testing.T) {
	past := points(kernel.Euclidean, 1, 0, 5)
	for _, c := range []struct {
		algorithm string
		option    Option
		want      string
	}{
		{"priced", WithHorizon(-1), "horizon -1"},
		{"robust", WithFactor(0.5), "0.5"},
		{"robust", WithFactor(math.NaN()), "NaN"},
		{"hst-greedy", WithTreeBase(1), "base"},
		{"soar", WithHistory(points(kernel.Euclidean, 1)), "no place in the history"},
		{"priced", WithHistory(points(kernel.Euclidean, 2, 0, 0)), "2 coordinates"},
		{"fair-bias", WithHistory(points(kernel.Manhattan, 1, 0)), "different metrics"},
		{"fair-bias", WithWeightedHistory(past, []float64{1}), "2 places and 1 weights"},
		{"fair-bias", WithWeightedHistory(past, []float64{1, -1}), "place 1 of the history has weight -1"},
		{"soar", WithWeightedHistory(past, []float64{math.NaN(), 1}), "weight NaN"},
		{"priced", WithWeightedHistory(past, []float64{0, 0}), "every weight"},
		{"fair-bias", WithSampler(func(*rand.Rand) []float64 { return nil }), "sampler"},
		{"lifted", WithPredictions(points(kernel.Euclidean, 2, 0, 0)), "predictions"},
		{"guarded", WithGuard(0.9), "factor is 0.9"},
		{"guarded", WithGuard(math.NaN()), "factor is NaN"},
		{"guarded", WithGuard(math.Inf(1)), "factor is +Inf"},
		{"combined:greedy+robust", WithGamma(1), "gamma is 1"},
		{"combined:greedy+robust", WithGamma(math.NaN()), "gamma is NaN"},
		{"relocated", WithHistory(points(kernel.Manhattan, 1, 0)), "different metrics"},
		{"guarded:greedy+greedy", Maximize(), "guarded only minimises"},
		{"robust", Maximize(), "robust only minimises"},
	} {
		_, err := must(Lookup(c.algorithm))(t.Context(), threeServers, c.option)
		require.ErrorIs(t, err, kernel.ErrInvalid, c.want)
		require.ErrorContains(t, err, c.want)
	}
	for _, construct := range []Constructor{Combined(), Combined(NewGreedy, nil), Lifted(nil), Relocated(nil), Guarded(nil, NewGreedy), Guarded(NewGreedy, nil)} {
		_, err := construct(t.Context(), threeServers, WithHistory(past))
		require.ErrorIs(t, err, kernel.ErrInvalid)
	}
	_, err := NewGreedy(t.Context(), nil)
	require.ErrorIs(t, err, kernel.ErrInvalid)
}

func TestAMissingInputIsNamed(t *testing.T) {
	for name, want := range map[string]MissingInputError{
		"soar":                 {"soar", []string{"history"}},
		"combined:greedy+soar": {"soar", []string{"history"}},
		"lifted:greedy":        {"lifted", []string{"predictions", "history"}},
		"predictions":          {"predictions", []string{"predictions"}},
	} {
		_, err := must(Lookup(name))(t.Context(), threeServers)
		missing, ok := errors.AsType[*MissingInputError](err)
		require.True(t, ok, name)
		require.Equal(t, want, *missing)
		require.ErrorIs(t, err, kernel.ErrInvalid)
	}
}

func TestLookupRefusesUnknownNames(t *testing.T) {
	for _, name := range []string{"", "fairbias", "lifted:", "lifted:nothing", "greedy:robust", "combined", "combined:greedy+", "guarded:", "guarded:greedy+", "guarded:greedy+soar+robust"} {
		_, err := Lookup(name)
		require.ErrorIs(t, err, kernel.ErrInvalid, name)
		require.ErrorContains(t, err, "fair-bias")
	}
}

func TestTheFormsOfADistributionAgree(t *testing.T) {
	thrice := func(rng *rand.Rand) []float64 { return []float64{float64(5 * (rng.IntN(4) / 3))} }
	for _, form := range []Option{
		WithHistory(points(kernel.Euclidean, 1, 0, 5, 0, 0)),
		WithWeightedHistory(points(kernel.Euclidean, 1, 0, 9, 5, 0), []float64{1.6e308, 0, 0.8e308, 0.8e308}),
		WithSampler(thrice),
	} {
		s := must(newSetup("test", threeServers, []Option{form}))
		d := must(s.distribution(t.Context()))
		require.Equal(t, 2, d.types.Len())
		require.InDelta(t, 1.25, d.shares[0]*d.types.At(0)[0]+d.shares[1]*d.types.At(1)[0], 0.2)

		draw := must(s.sampler(t.Context()))
		requireMean(t, 1.25, sample(4000, func(Option) float64 { return draw(s.rng)[0] }))
	}
}
