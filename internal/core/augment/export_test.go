package augment

import "slices"

// BoundHolds reports whether every column that row i's list leaves out is at least as dear as the list says.
func (m *Matching) BoundHolds(i int) bool {
	l := m.lists[i]
	for j, cost := range m.Source.Row(i) {
		if cost-m.Dual[j] < l.rest && !slices.Contains(m.listed[l.first:l.end], int32(j)) {
			return false
		}
	}
	return true
}
