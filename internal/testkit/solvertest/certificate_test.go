package solvertest

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/datasets"
)

// A witness records failures instead of failing.
type witness struct{ heard string }

func (w *witness) Errorf(format string, args ...any) { w.heard += fmt.Sprintf(format, args...) }
func (w *witness) FailNow()                          {}

func TestAFaultyCertificateIsRefused(t *testing.T) {
	costs, err := datasets.Fill(1, 2, func(_, j int) float64 { return float64(1 + j) })
	require.NoError(t, err)
	goal := Goal{Costs: costs, Supply: []float64{1}, Demand: []float64{1, 1}, SpareColumns: true}
	hear := func(flow Flow, rowDual, columnDual float64) string {
		var w witness
		goal.RequireCertificate(&w, flow.Amount*costs.At(0, flow.Column), []Flow{flow}, []float64{rowDual}, []float64{columnDual, 0})
		return w.heard
	}
	assert.Empty(t, hear(Flow{Amount: 1}, 1, 0))
	assert.Contains(t, hear(Flow{Amount: 1}, 2, 0), "infeasible duals")
	assert.Contains(t, hear(Flow{Amount: 1, Column: 1}, 1, 0), "not tight")
	assert.Contains(t, hear(Flow{Amount: 0}, 1, 0), "empty")
	assert.Contains(t, hear(Flow{Amount: 0.5}, 1, 0), "mass is off")
	assert.Contains(t, hear(Flow{Amount: math.NaN()}, 1, 0), "mass is off")
	assert.Contains(t, hear(Flow{Amount: 1}, 0, 1), "wrong sign")
}
