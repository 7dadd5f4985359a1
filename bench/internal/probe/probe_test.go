package probe

import (
	"bytes"
	"encoding/gob"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

func TestEveryKindOfTaskArrivesWhole(t *testing.T) {
	plane := func(coordinates ...float64) *kernel.Points {
		points, err := kernel.NewPoints(kernel.Manhattan, 2, coordinates)
		require.NoError(t, err)
		return points
	}
	servers, requests := plane(0, 0, 3, 1), plane(2, 1, 5, 1)
	points, err := kernel.Between(requests, servers)
	require.NoError(t, err)
	matrix, err := kernel.MatrixFromRows([][]float64{{4, 1, 9}, {7, 2, 8}})
	require.NoError(t, err)
	sparse, err := kernel.NewSparse(2, 1, []kernel.Entry{{Row: 0, Cost: 2}, {Row: 1, Cost: 5}})
	require.NoError(t, err)
	roads := []kernel.Edge{{From: 0, To: 1, Length: 4}, {From: 1, To: 2, Length: 7}}

	for want, task := range map[float64]Task{
		5:  Offline(Assign, points, nil, nil),
		6:  Offline(Assign, matrix, nil, nil),
		17: Offline(Transport, sparse, []float64{1, 3}, []float64{4}),
		7:  Online("greedy", servers, requests, requests),
		11: {Solver: "greedy", Dim: 1, Nodes: 3, Roads: roads, From: []float64{2}, To: []float64{0}},
	} {
		task.Certify = true
		var in, out bytes.Buffer
		encoder := gob.NewEncoder(&in)
		for _, request := range []any{task, time.Duration(0), time.Duration(0)} {
			require.NoError(t, encoder.Encode(request))
		}
		require.NoError(t, Serve(t.Context(), &in, &out))
		var last Reading
		for decoder := gob.NewDecoder(&out); out.Len() > 0; {
			require.NoError(t, decoder.Decode(&last))
		}
		assert.Equal(t, want, last.Value)
		assert.GreaterOrEqual(t, last.Runs, 2)
	}
}
