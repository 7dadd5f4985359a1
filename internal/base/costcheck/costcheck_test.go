package costcheck_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/costcheck"
	"github.com/onmatch/onmatch/kernel"
)

// claimed has any size, and the same row throughout.
type claimed struct {
	rows, cols int
	row        []float64
}

func (c claimed) Dims() (rows, cols int)       { return c.rows, c.cols }
func (c claimed) Row(int, []float64) []float64 { return c.row }

type stateless struct{}

func (*stateless) Dims() (rows, cols int)       { return 2, 1 }
func (*stateless) Row(int, []float64) []float64 { return []float64{1} }

func TestDimsRefusesWhatCannotBeRead(t *testing.T) {
	for _, costs := range []costcheck.Costs{
		nil, (*kernel.Matrix)(nil), (*kernel.Sparse)(nil), (*kernel.PointCosts)(nil), (*claimed)(nil),
		claimed{rows: -1}, claimed{cols: -1},
	} {
		_, _, err := costcheck.Dims(costs)
		assert.ErrorIs(t, err, kernel.ErrInvalid, "%#v", costs)
	}
	for _, costs := range []claimed{{rows: math.MaxInt}, {cols: math.MaxInt32}} {
		_, _, err := costcheck.Dims(costs)
		assert.ErrorIs(t, err, kernel.ErrLimit)
	}
}

func TestDimsAcceptsANilPointerThatWorks(t *testing.T) {
	rows, cols, err := costcheck.Dims((*stateless)(nil))
	require.NoError(t, err)
	assert.Equal(t, [2]int{2, 1}, [2]int{rows, cols})
}

func TestARowMustHaveEveryColumn(t *testing.T) {
	dst := make([]float64, 2)
	for _, row := range [][]float64{nil, {1}, {1, 2, 3}} {
		err := costcheck.CopyRow(dst, claimed{8, 2, row}, 7)
		assert.ErrorIs(t, err, kernel.ErrInvalid)
		assert.ErrorContains(t, err, "row 7 has")
	}
	require.NoError(t, costcheck.CopyRow(dst, claimed{8, 2, []float64{1, 2}}, 7))
	assert.Equal(t, []float64{1, 2}, dst)
}
