package agenda

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestAgendaAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var a Agenda
		model := map[int]Key{}
		ids, small := rapid.IntRange(0, 20), rapid.IntRange(0, 3)
		t.Repeat(map[string]func(*rapid.T){
			"set": func(t *rapid.T) {
				id := ids.Draw(t, "id")
				key := Key{float64(small.Draw(t, "time")), float64(small.Draw(t, "rank")), small.Draw(t, "major"), small.Draw(t, "minor")}
				old, held := model[id]
				require.Equal(t, !held || old != key, a.Set(id, key))
				model[id] = key
			},
			"remove": func(t *rapid.T) {
				id := ids.Draw(t, "id")
				_, held := model[id]
				require.Equal(t, held, a.Remove(id))
				delete(model, id)
			},
			"": func(t *rapid.T) {
				sorted := slices.SortedFunc(maps.Values(model), func(x, y Key) int {
					return cmp.Or(cmp.Compare(x.Time, y.Time), cmp.Compare(x.Rank, y.Rank), x.Major-y.Major, x.Minor-y.Minor)
				})
				require.Equal(t, len(sorted), a.Len())
				if len(sorted) > 0 {
					require.Equal(t, sorted[0], a.First().Key)
					require.Equal(t, sorted[0], model[a.First().ID])
				}
				if len(sorted) > 1 {
					require.Equal(t, sorted[1], a.Second().Key)
				}
			},
		})
	})
}
