package online

import (
	"math/rand/v2"
	"testing"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/kernel"
)

func TestSOARCostsTheSumOfMeanOptimaOverTheirSizes(t *testing.T) {
	const n = 6
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		sampler := WithSampler(func(*rand.Rand) []float64 { return draw(1).At(0) })
		check := func(maximize Option, goal ...hungarian.Option) {
			requireMean(t, 0, sample(1500, func(seed Option) float64 {
				servers, requests := draw(n), draw(n)
				excess := cost(t, NewSOAR, servers, requests, sampler, seed, maximize)
				for j := 1; j <= n; j++ {
					excess -= optimum(first(servers, j), first(requests, j), goal...) / float64(j)
				}
				return excess
			}))
		}
		check(nil)
		check(Maximize(), hungarian.Maximize())
	}, only("plane", "lumpy line", "network", "squared", "table"))
}

func TestTiesDoNotBiasSOAR(t *testing.T) {
	servers, here := points(kernel.Euclidean, 1, 1, 1, -1, -1), points(kernel.Euclidean, 1, 0)
	requireUniform(t, 4, sample(400, func(seed Option) float64 {
		serverOf, _ := run(t, NewSOAR, servers, here, WithHistory(here), seed)
		return float64(serverOf[0])
	}))
}
