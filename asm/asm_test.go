package asm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/onmatch/onmatch/asm"
	"github.com/onmatch/onmatch/internal/testkit/twintest"
)

func TestNormsMatchTheirTwins(t *testing.T) {
	norms := map[string]func(dst, coords []float64, stride int, point []float64){
		"euclidean": asm.Euclidean, "sqeuclidean": asm.SqEuclidean, "manhattan": asm.Manhattan, "chebyshev": asm.Chebyshev,
	}
	for name, norm := range norms {
		for _, dim := range []int{1, 2, 13} {
			t.Run(fmt.Sprint(name, dim), func(t *testing.T) {
				twintest.Run(t, func(trial *twintest.Trial) any {
					floats := func(n int) []float64 { return twintest.Slice(trial, n, trial.Rand.NormFloat64) }
					dst := floats(trial.N)
					norm(dst, floats(dim*trial.N), trial.N, floats(dim))
					return dst
				})
			})
		}
	}
}

func TestGreatCircleMatchesItsTwin(t *testing.T) {
	for _, spread := range []float64{1e-3, 0.04, 10} { // all near, mixed, all far
		twintest.Run(t, func(trial *twintest.Trial) any {
			n := trial.N
			floats := func(n int) []float64 { return twintest.Slice(trial, n, trial.Rand.Float64) }
			dst, coords, point := floats(n), floats(3*n), floats(3)
			copy(point, []float64{1, 0, 0})
			for j := range n {
				lat, lon := spread*trial.Rand.NormFloat64(), spread*trial.Rand.NormFloat64()
				coords[j], coords[n+j], coords[2*n+j] = math.Cos(lat)*math.Cos(lon), math.Cos(lat)*math.Sin(lon), math.Sin(lat)
			}
			asm.GreatCircle(dst, coords, n, point)
			return dst
		})
	}
}

func TestGreatCircleAlongTheEquator(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		small := math.Pi * math.Pow(rng.Float64(), 6)
		for _, angle := range []float64{small, math.Pi - small} {
			var got [1]float64
			asm.GreatCircle(got[:], []float64{math.Cos(angle), math.Sin(angle), 0}, 1, []float64{1, 0, 0})
			assert.InDelta(t, angle*asm.EarthRadius, got[0], 1e-15*angle*asm.EarthRadius)
		}
	}
}

func TestShortCoordinatesNeverReachTheAssembly(t *testing.T) {
	assert.Panics(t, func() { asm.Euclidean(make([]float64, 16), make([]float64, 31), 16, []float64{0, 0}) })
}

func TestUnknownLevelFallsBackToTheBest(t *testing.T) {
	defer asm.SetLevel(asm.Level())
	levels := asm.Levels()
	assert.Equal(t, "generic", asm.SetLevel("generic"))
	assert.Equal(t, levels[len(levels)-1], asm.SetLevel("mmx"))
}

func Example() {
	// Three points in the plane: all the x, then all the y.
	coords := []float64{3, 0, 5, 4, 1, 12}
	distances := make([]float64, 3)
	asm.Euclidean(distances, coords, 3, []float64{0, 0})
	fmt.Println(distances)
	// Output: [5 1 13]
}

func TestAStrideThatWrapsAroundPanics(t *testing.T) {
	const stride = math.MaxUint/3 + 1 // three of them come to 2
	assert.Panics(t, func() { asm.Manhattan(make([]float64, 16), make([]float64, 64), stride, make([]float64, 4)) })
}

func TestNoPointsNeedNoCoordinates(t *testing.T) {
	for _, loop := range []func(dst, coords []float64, stride int, point []float64){
		asm.Euclidean, asm.SqEuclidean, asm.Manhattan, asm.Chebyshev, asm.GreatCircle,
	} {
		assert.NotPanics(t, func() { loop(nil, nil, 0, nil) })
	}
}

// The emulated check sets the variable, so that it cannot pass on a lower level.
func TestTheLevelAskedForIsInUse(t *testing.T) {
	level := os.Getenv("ONMATCH_REQUIRE_SIMD")
	if level == "" {
		t.Skip("ONMATCH_REQUIRE_SIMD is not set")
	}
	assert.Equal(t, level, asm.Level())
}
