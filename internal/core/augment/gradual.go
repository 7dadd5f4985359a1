package augment

import (
	"context"
	"math"
)

// searchKnownRows is searchRows for costs that may be gradual. It searches again
// until no cost that is still unknown could have tied with the path or beaten it.
func (m *Matching) searchKnownRows(ctx context.Context, root int) {
	for m.searchRows(ctx, root); m.Source.Gradual != nil && ctx.Err() == nil; m.searchRows(ctx, root) {
		again := m.lookFarther(root, 0)
		for _, s := range m.scanned {
			row := int(m.RowOf[s.column])
			again = m.lookFarther(row, s.dist-m.RowDual(row)) || again
		}
		if !again {
			return
		}
		m.clearSearch()
	}
}

// lookFarther finds more of a row that the search entered at base, if that could matter.
func (m *Matching) lookFarther(row int, base float64) bool {
	horizon := m.Source.Gradual.Horizon(row)
	return !math.IsInf(horizon, 1) && float64(m.factor*horizon)+base <= m.end.dist && m.Source.Gradual.FindMore(row)
}
