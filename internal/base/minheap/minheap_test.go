package minheap_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/minheap"
)

func TestPopsInSortedOrder(t *testing.T) {
	type item struct {
		key float64
		id  uint64
	}
	keys := []float64{math.Inf(-1), -1e300, -1, -1e-300, 0, 1e-300, 0.5, 1, math.Inf(1)}
	rng := rand.New(rand.NewPCG(1, 1))
	var heap minheap.Heap
	var held []item
	for range 5000 {
		if len(held) == 0 || rng.IntN(100) < 52 {
			x := item{keys[rng.IntN(len(keys))], rng.Uint64N(20)}
			heap.Push(x.key, x.id)
			held = append(held, x)
			continue
		}
		slices.SortFunc(held, func(a, b item) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.id, b.id)) })
		key, id := heap.Pop()
		require.Equal(t, item{key, id}, held[0])
		held = held[1:]
		require.Equal(t, len(held), heap.Len())
	}
}
