package structured

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
)

// Inputs that show how time grows.
var (
	// NewYorkAssignment and NewYorkTransport go from the first n drop-offs of
	// [datasets.NewYorkRides] to its first n pickups, whatever the seed.
	NewYorkAssignment = Case{"new-york-assign", 18_000, newYork(false)}
	NewYorkTransport  = Case{"new-york-transport", 18_000, newYork(true)}

	// Line is a transport from n uniform points on a line to 7n/8.
	Line = recipe{layout: scattered(1), shape: stretched(1, 7.0/8), source: points, task: equalMasses}.named("line-transport", 8000)

	// Images is a transport by Manhattan distance between two smooth square
	// images of n pixels. Each is exp(25 × white noise blurred with σ = 8 pixels).
	Images = Case{"images", 128 * 128, images}

	// Neighbours is a sparse transport between n uniform points a side in four
	// dimensions. It has a pair wherever either point is among the other's 30
	// nearest, squared distances, and masses that alternate 0.9 and 1.1.
	Neighbours = Case{"neighbours", 10_000, neighbours}

	// UniformMatrix and UniformPoints are assignments with no structure.
	UniformMatrix = recipe{table: uniform}.named("uniform-matrix", 8000)
	UniformPoints = recipe{layout: scattered(2), source: points}.named("uniform-points", 200_000)
)

// Thin returns transports between 10 sources and n sinks: as a matrix and as
// points, and either way round.
func Thin() []Case {
	const n = 50_000
	return []Case{
		recipe{table: uniform, shape: thin(1), task: equalMasses}.named("thin-wide-matrix", n),
		recipe{table: uniform, shape: thin(1).transposed(), task: equalMasses}.named("thin-tall-matrix", n),
		thinPoints(thin(1)).named("thin-wide-points", n),
		thinPoints(thin(1).transposed()).named("thin-tall-points", n),
	}
}

func newYork(transport bool) func(*rand.Rand, int) (Problem, error) {
	return func(_ *rand.Rand, n int) (Problem, error) {
		dropoffs, pickups, err := datasets.NewYorkRides(n)
		if err != nil {
			return Problem{}, err
		}
		costs, err := kernel.Between(dropoffs, pickups)
		return Problem{Costs: costs, Transport: transport}, err
	}
}

func neighbours(rng *rand.Rand, n int) (Problem, error) {
	rows, cols := scattered(4)(frame{rng, n, n})
	costs, err := kernel.NewSparse(n, n, nearPairs(rows, cols, 30))
	masses := slices.Repeat([]float64{0.9, 1.1}, n/2+1)[:n]
	return Problem{Costs: costs, Transport: true, Supply: masses, Demand: slices.Clone(masses)}, err
}

func images(rng *rand.Rand, n int) (Problem, error) {
	side := int(math.Sqrt(float64(n)))
	pixels := make([]place, side*side)
	for k := range pixels {
		pixels[k] = place{float64(k / side), float64(k % side)}
	}
	image := func() []float64 {
		values := blurAndTranspose(blurAndTranspose(several(len(pixels), rng.NormFloat64), side), side)
		for k, v := range values {
			values[k] = math.Exp(25 * v)
		}
		return totalOne(values)
	}
	costs, err := between(kernel.Manhattan, pixels, pixels)
	return Problem{Costs: costs, Transport: true, Supply: image(), Demand: image()}, err
}

// blurAndTranspose blurs each row of a square image with a Gaussian, mirrored at the edges.
func blurAndTranspose(image []float64, side int) []float64 {
	const deviation, reach = 8, 32
	weights := make([]float64, 2*reach+1)
	for k := range weights {
		z := float64(k-reach) / deviation
		weights[k] = math.Exp(-z * z / 2)
	}
	totalOne(weights)
	blurred := make([]float64, len(image))
	for at := range image {
		y, x := at/side, at%side
		for k, weight := range weights {
			from := (x + k - reach + 2*side*reach) % (2 * side)
			blurred[x*side+y] += float64(weight * image[y*side+min(from, 2*side-1-from)])
		}
	}
	return blurred
}
