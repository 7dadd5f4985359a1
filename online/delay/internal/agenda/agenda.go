// Package agenda is a priority queue of events that can be moved or called off.
package agenda

// A Key orders events: by Time, then by Rank, Major and Minor.
type Key struct {
	Time, Rank   float64
	Major, Minor int
}

// Before reports whether k comes strictly before other.
func (k Key) Before(other Key) bool {
	if k.Time != other.Time {
		return k.Time < other.Time
	}
	if k.Rank != other.Rank {
		return k.Rank < other.Rank
	}
	if k.Major != other.Major {
		return k.Major < other.Major
	}
	return k.Minor < other.Minor
}

// An Event is a key under an ID. IDs index a slice, so keep them small.
type Event struct {
	Key
	ID int
}

// An Agenda holds at most one event for each ID. The zero value is empty.
type Agenda struct {
	heap     []Event
	position []int32 // by ID: one more than its index in heap, or 0
}

// Len returns the number of events.
func (a *Agenda) Len() int { return len(a.heap) }

// First returns the earliest event, of which there must be one.
func (a *Agenda) First() Event { return a.heap[0] }

// Second returns the event after the earliest, of which there must be one.
func (a *Agenda) Second() Event {
	if len(a.heap) > 2 && a.heap[2].Before(a.heap[1].Key) {
		return a.heap[2]
	}
	return a.heap[1]
}

// Set adds the event for id or moves it, and reports whether that is a change.
func (a *Agenda) Set(id int, key Key) bool {
	if id >= len(a.position) {
		a.position = append(a.position, make([]int32, id+1-len(a.position))...)
	}
	at := int(a.position[id]) - 1
	if at < 0 {
		at = len(a.heap)
		a.heap = append(a.heap, Event{})
	} else if a.heap[at].Key == key {
		return false
	}
	a.sift(at, Event{key, id})
	return true
}

// Remove calls off the event for id, and reports whether there was one.
func (a *Agenda) Remove(id int) bool {
	if id >= len(a.position) || a.position[id] == 0 {
		return false
	}
	at, end := int(a.position[id])-1, len(a.heap)-1
	last := a.heap[end]
	a.heap, a.position[id] = a.heap[:end], 0
	if at < end {
		a.sift(at, last)
	}
	return true
}

// sift moves a hole in the heap up or down until event fits in it.
func (a *Agenda) sift(hole int, event Event) {
	for hole > 0 && event.Before(a.heap[(hole-1)/2].Key) {
		a.put(hole, a.heap[(hole-1)/2])
		hole = (hole - 1) / 2
	}
	for child := 2*hole + 1; child < len(a.heap); child = 2*hole + 1 {
		if child+1 < len(a.heap) && a.heap[child+1].Before(a.heap[child].Key) {
			child++
		}
		if !a.heap[child].Before(event.Key) {
			break
		}
		a.put(hole, a.heap[child])
		hole = child
	}
	a.put(hole, event)
}

func (a *Agenda) put(at int, event Event) {
	a.heap[at] = event
	a.position[event.ID] = int32(at + 1)
}
