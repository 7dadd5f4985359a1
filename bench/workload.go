package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// A Workload is the input of one run of an online matcher.
type Workload struct {
	Servers *kernel.Points
	// Requests are in their order of arrival.
	Requests *kernel.Points
	// History holds past requests, drawn like the requests to come.
	History *kernel.Points
	// Chases says that the requests react to the answers: take them from
	// [Workload.Request]. Requests then holds those of one run, and every run has the same optimum.
	Chases bool
}

// Request returns the place of request i, given the server that the one before it got.
func (w *Workload) Request(i, lastServer int) []float64 {
	if w.Chases && i > 0 {
		return w.Servers.At(lastServer)
	}
	return w.Requests.At(i)
}

const (
	// maxWorkloadSize keeps the widest kind to a few gigabytes.
	maxWorkloadSize   = 2_000_000
	historyPerRequest = 2
)

var workloadKinds = []struct {
	name     string
	generate func(rng *rand.Rand, n int) (*Workload, error)
}{
	{"uniform", cubeWorkload(2)},
	{"clustered", clusteredWorkload},
	{"line", cubeWorkload(1)},
	{"cube", cubeWorkload(3)},
	{"high-dim", cubeWorkload(32)},
	{"grid", gridWorkload},
	{"star", starWorkload},
	{"bad-line", badLineWorkload},
	{"adversary", adversaryWorkload},
	{"no-metric", noMetricWorkload},
}

// Kinds returns the names that [Generate] accepts.
func Kinds() []string {
	names := make([]string, len(workloadKinds))
	for i, kind := range workloadKinds {
		names[i] = kind.name
	}
	return names
}

// Generate returns n servers, n requests and a history of 2n, for n from 1 to
// 2,000,000. Distances are Euclidean unless the kind says otherwise:
//
//   - uniform: the unit square.
//   - clustered: ten tight Gaussian clusters in the unit square.
//   - line, cube, high-dim: the unit cube in 1, 3 and 32 dimensions.
//   - grid: a square grid with about four servers a point, under the Manhattan
//     metric, so that duplicates and ties are everywhere.
//   - star: Raghvendra's lower bound for requests in random order. Servers are
//     the leaves of a star; requests are its centre and all leaves but one.
//   - bad-line: a line on which greedy pays 2^(n-1) times the optimum. Past 20
//     servers the pattern repeats, far apart.
//   - adversary: the same star. The first request is at its centre and each later
//     one at the server just taken, so every rule pays 2n − 1 times the optimum.
//   - no-metric: a table of costs that breaks the triangle inequality, on which the
//     mean cost of every rule grows exponentially with n.
func Generate(kind string, n int, seed uint64) (*Workload, error) {
	if n < 1 {
		return nil, fmt.Errorf("%w: a workload needs at least 1 request, not %d", kernel.ErrInvalid, n)
	}
	if n > maxWorkloadSize {
		return nil, fmt.Errorf("%w: a generated workload has at most %d requests, not %d", kernel.ErrLimit, maxWorkloadSize, n)
	}
	for _, known := range workloadKinds {
		if known.name == kind {
			return known.generate(synthetic.Rand(seed), n)
		}
	}
	return nil, fmt.Errorf("%w: unknown workload %q; the kinds are %s", kernel.ErrInvalid, kind, strings.Join(Kinds(), ", "))
}

func cubeWorkload(dim int) func(*rand.Rand, int) (*Workload, error) {
	return func(rng *rand.Rand, n int) (*Workload, error) {
		return drawWorkload(synthetic.Cube(rng, dim), kernel.Euclidean, n)
	}
}

func clusteredWorkload(rng *rand.Rand, n int) (*Workload, error) {
	return drawWorkload(synthetic.Clusters(rng), kernel.Euclidean, n)
}

func gridWorkload(rng *rand.Rand, n int) (*Workload, error) {
	side := max(2, int(math.Sqrt(float64(n))/2))
	return drawWorkload(synthetic.Lattice(rng, 2, side), kernel.Manhattan, n)
}

func drawWorkload(source synthetic.Source, metric kernel.Metric, n int) (*Workload, error) {
	servers, requests, err := source.Pair(metric, n)
	if err != nil {
		return nil, err
	}
	history, err := source.Points(metric, historyPerRequest*n)
	if err != nil {
		return nil, err
	}
	return &Workload{Servers: servers, Requests: requests, History: history}, nil
}
