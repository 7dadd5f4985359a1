package kernel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

// rowFunc is a caller's own source of costs.
type rowFunc struct {
	rows, cols int
	row        func(i int, scratch []float64) []float64
}

func (f rowFunc) Dims() (rows, cols int)                 { return f.rows, f.cols }
func (f rowFunc) At(i, j int) float64                    { return f.row(i, make([]float64, f.cols))[j] }
func (f rowFunc) Row(i int, scratch []float64) []float64 { return f.row(i, scratch) }

func TestMaterializeRefusesNilCosts(t *testing.T) {
	for _, costs := range []kernel.Costs{nil, (*kernel.Matrix)(nil), (*kernel.Sparse)(nil), (*kernel.PointCosts)(nil)} {
		assert.ErrorIs(t, second(kernel.Materialize(t.Context(), costs, 1)), kernel.ErrInvalid, "%T", costs)
	}
}

func TestMaterializeRefusesARowOfTheWrongLength(t *testing.T) {
	for _, bad := range [][]float64{nil, make([]float64, 499), make([]float64, 501)} {
		for _, threads := range []int{1, 4} {
			err := second(kernel.Materialize(t.Context(), rowFunc{600, 500, func(i int, scratch []float64) []float64 {
				if i == 577 {
					return bad
				}
				return scratch
			}}, threads))
			assert.ErrorIs(t, err, kernel.ErrInvalid)
			assert.ErrorContains(t, err, fmt.Sprintf("row 577 has %d costs, not 500", len(bad)))
		}
	}
}

func TestAPanicInARowReachesTheCaller(t *testing.T) {
	var both sync.WaitGroup // so that one of the two rows is read on another goroutine
	both.Add(2)
	costs := rowFunc{2, 1 << 16, func(int, []float64) []float64 {
		both.Done()
		both.Wait()
		panic("the caller's own")
	}}
	assert.PanicsWithValue(t, "the caller's own", func() { _, _ = kernel.Materialize(t.Context(), costs, 2) })
}

func TestZeroValuesAreEmpty(t *testing.T) {
	between := must(kernel.Between(new(kernel.Points), new(kernel.Points)))
	for _, costs := range []kernel.Costs{new(kernel.Matrix), new(kernel.Sparse), new(kernel.PointCosts), between} {
		rows, cols := must(kernel.Materialize(t.Context(), costs, 0)).Dims()
		assert.Zero(t, rows+cols, "%T", costs)
	}
	for _, points := range []*kernel.Points{nil, {}} {
		places, placeOf := points.Distinct()
		assert.Zero(t, places.Len()+len(placeOf)+points.Select(nil).Len())
		assert.Equal(t, kernel.Euclidean, points.Metric())
		assert.Len(t, points.Axes(), points.Dim())
		assert.ErrorIs(t, points.Check(nil), kernel.ErrInvalid)
		assert.NoError(t, points.Check([]float64{7}))
		points.Costs(nil, []float64{7})
	}
}

func TestWhatCannotFitIsAnError(t *testing.T) {
	assert.ErrorIs(t, second(kernel.NewPoints(kernel.Euclidean, math.MaxInt/2, nil)), kernel.ErrLimit)
	assert.ErrorIs(t, second(kernel.Materialize(t.Context(), rowFunc{rows: math.MaxInt}, 1)), kernel.ErrLimit)
	assert.NoError(t, second(kernel.NewTable(must(kernel.NewMatrix(math.MaxInt, 0)))))
	if strconv.IntSize == 32 { // Each of these is within the stated limits.
		assert.ErrorIs(t, second(kernel.NewMatrix(1<<15, 1<<15)), kernel.ErrLimit)
		assert.ErrorIs(t, second(kernel.NewMatrix(20000, 20000)), kernel.ErrLimit)
		assert.ErrorIs(t, second(kernel.NewMatrix(1<<30/65, 65)), kernel.ErrLimit)
		assert.ErrorIs(t, second(kernel.NewTree(1<<27, nil)), kernel.ErrLimit)
	}
}

func TestAMatrixLeavesNoAdviceOnTheHeap(t *testing.T) {
	advised := func() int {
		mappings, err := os.ReadFile("/proc/self/smaps")
		if err != nil {
			t.Skip("the system does not list a process's mappings")
		}
		return strings.Count(string(mappings), " hg")
	}
	before := advised()
	points := randomPoints(rand.New(rand.NewPCG(1, 1)), kernel.Euclidean, 1000, 2, 1)
	zeros, distances := must(kernel.NewMatrix(1000, 1000)), must(kernel.Materialize(t.Context(), must(kernel.Between(points, points)), 1))
	assert.Equal(t, before, advised())
	runtime.KeepAlive([]any{zeros, distances})
}

func TestPowersHaveTheSameBitsWithoutFusedMultiplyAdd(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("only amd64 decides at run time")
	}
	var digest uint64
	points := randomPoints(rand.New(rand.NewPCG(1, 1)), must(kernel.Euclidean.Pow(1.3)), 2000, 2, 100)
	for _, cost := range must(kernel.Between(points, points)).Row(0, nil) {
		digest = 1099511628211*digest + math.Float64bits(cost)
	}
	const variable = "ONMATCH_TEST_DIGEST"
	if want := os.Getenv(variable); want != "" {
		require.Equal(t, want, strconv.FormatUint(digest, 10))
		return
	}
	again := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	again.Env = append(os.Environ(), "GODEBUG=cpu.fma=off", fmt.Sprint(variable, "=", digest))
	output, err := again.CombinedOutput()
	require.NoError(t, err, "%s", output)
}
