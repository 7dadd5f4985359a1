// Package minheap is the priority queue of the shortest-path searches.
// container/heap would box every item and compare through an interface.
package minheap

import (
	"math"
	"math/bits"
)

// Key recodes a float64 so that it orders as an integer, which a processor can select on without a branch.
func Key(value float64) uint64 {
	raw := math.Float64bits(value)
	return raw ^ (uint64(int64(raw)>>63) | 1<<63)
}

// Value undoes [Key].
func Value(key uint64) float64 { return math.Float64frombits(key ^ (uint64(int64(^key)>>63) | 1<<63)) }

type item struct{ key, id uint64 }

// before is 1 if a comes first and else 0, computed without a branch.
func (a item) before(b item) uint64 {
	_, borrow := bits.Sub64(a.id, b.id, 0)
	_, borrow = bits.Sub64(a.key, b.key, borrow)
	return borrow
}

// A Heap yields the least key first, and among equal keys the least id. The zero value is empty.
type Heap struct{ items []item }

// Len returns the number of items.
func (h *Heap) Len() int { return len(h.items) }

// Clear empties the heap and keeps its memory.
func (h *Heap) Clear() { h.items = h.items[:0] }

// Push adds an item. Its key must not be NaN.
func (h *Heap) Push(key float64, id uint64) {
	h.items = append(h.items, item{})
	rise(h.items, len(h.items)-1, item{Key(key + 0), id}) // Adding 0 turns -0 into 0.
}

// Pop removes the first item.
func (h *Heap) Pop() (key float64, id uint64) {
	items := h.items
	first, last := items[0], len(items)-1
	// The last item belongs near the bottom, so the gap sinks all the way before it is filled.
	gap := 0
	for child := 1; child < last; child = 2*gap + 1 {
		child += int(items[child+1].before(items[child]))
		items[gap], gap = items[child], child
	}
	rise(items, gap, items[last])
	h.items = items[:last]
	return Value(first.key), first.id
}

func rise(items []item, gap int, x item) {
	for gap > 0 {
		parent := (gap - 1) / 2
		if x.before(items[parent]) == 0 {
			break
		}
		items[gap], gap = items[parent], parent
	}
	items[gap] = x
}

// First returns the item that Pop would remove.
func (h *Heap) First() (key float64, id uint64) { return Value(h.items[0].key), h.items[0].id }
