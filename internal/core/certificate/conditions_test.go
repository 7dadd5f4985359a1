package certificate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/core/certificate"
	"github.com/onmatch/onmatch/kernel"
)

func TestEachConditionHoldsToItsToleranceAndNoFurther(t *testing.T) {
	for _, cost := range []float64{1e-200, 1, 1e300} {
		costs, err := kernel.WrapMatrix(1, 1, []float64{cost})
		require.NoError(t, err)
		for _, excess := range []float64{-1e-11, -1e-13, 0, 1e-13, 1e-11} {
			claimed, near := cost*(1+excess), math.Abs(excess) < certificate.Tolerance
			assert.Equal(t, near, certificate.Total(claimed, []float64{cost}) == nil)
			for _, sign := range []float64{1, -1} {
				duals := certificate.Duals{Costs: costs, Rows: []float64{claimed}, Columns: []float64{0}, Sign: sign}
				_, err := duals.Tight(0, 0)
				assert.Equal(t, near, err == nil, "tight: %g, %g", cost, excess)
				assert.Equal(t, near || sign*excess < 0, duals.Feasible() == nil, "feasible: %g, %g", cost, excess)
			}
		}
	}
}

func TestTheConditionOnATotalFailsForWhatIsNoNumber(t *testing.T) {
	for _, claimed := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		assert.ErrorIs(t, certificate.Total(claimed, []float64{1, 2}), kernel.ErrInvalid)
	}
}

func TestTheConditionOnASpareLineAllowsOneSignAndOnlyWhenUsedUp(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		duals := certificate.Duals{Sign: sign}
		for _, dual := range []float64{-1, 0, 1} {
			assert.Equal(t, sign*dual <= 0, duals.Optional("row", 0, dual, true) == nil)
			assert.Equal(t, dual == 0, duals.Optional("row", 0, dual, false) == nil)
		}
	}
}
