package spatial

// A Hit is a point, its cost times a search's factor, and that less its dual.
type Hit struct {
	Value, Cost float64
	Point       int32
	// Tie orders hits of equal value.
	Tie uint32
}

// Before reports whether h comes first.
func (h *Hit) Before(other *Hit) bool {
	return h.Value < other.Value || (h.Value == other.Value && h.Tie < other.Tie)
}

// Partition moves the hit of rank k to index k, with the lesser ones before it.
func Partition(hits []Hit, k int) {
	for low, high := 0, len(hits)-1; low < high; {
		// The golden section is a pivot that sorted and periodic input does not defeat.
		pivot, left, right := hits[low+int(0.382*float64(high-low))], low, high
		for left <= right {
			for hits[left].Before(&pivot) {
				left++
			}
			for pivot.Before(&hits[right]) {
				right--
			}
			if left <= right {
				hits[left], hits[right] = hits[right], hits[left]
				left, right = left+1, right-1
			}
		}
		if right < k {
			low = left
		}
		if k < left {
			high = right
		}
	}
}
