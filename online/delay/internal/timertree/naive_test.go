package timertree

import (
	"math"
	"slices"
)

type arrival struct {
	node   int
	second bool
	time   float64
	evicts int // if positive, the request that many before this one withdraws first
}

type pair struct {
	older, younger int
	time           float64
}

// naive is sections 3.2 and 3.3 as they are written: at each event it works out
// every rate afresh, and tries every two requests.
type naive struct {
	instance
	now     float64
	pending []int
	counter [][2]float64
	bought  [][2]bool
	pairs   []pair
}

func simulate(in instance) []pair {
	s := &naive{instance: in, counter: make([][2]float64, len(in.parent)), bought: make([][2]bool, len(in.parent))}
	for id, a := range in.arrivals {
		s.runUntil(a.time)
		s.pending = slices.DeleteFunc(s.pending, func(other int) bool { return other == id-a.evicts })
		s.pending = append(s.pending, id)
		s.connect()
	}
	s.runUntil(math.Inf(1))
	return s.pairs
}

// above lists the edges from a node to the root, each by its lower end.
func (s *naive) above(v int) (edges []int) {
	for ; s.parent[v] >= 0; v = s.parent[v] {
		edges = append(edges, v)
	}
	return edges
}

func (s *naive) forest(id int) int {
	if s.arrivals[id].second {
		return 1
	}
	return 0
}

func (s *naive) saturated(u, f int) bool { return s.bought[u][f] || s.length[u] == 0 }

func (s *naive) rates() [][2]float64 {
	below := make([][2]int, len(s.parent))
	for _, id := range s.pending {
		for _, u := range s.above(s.arrivals[id].node) {
			below[u][s.forest(id)]++
		}
	}
	rates := make([][2]float64, len(s.parent))
	for u, count := range below {
		for f := range 2 {
			rate := count[f] % 2
			if s.sided {
				rate = max(count[f]-count[1-f], 0)
			}
			if !s.saturated(u, f) {
				rates[u][f] = float64(rate) * s.waitCost
			}
		}
	}
	return rates
}

func (s *naive) runUntil(end float64) {
	for {
		rates := s.rates()
		due := func(u, f int) float64 { return s.now + (2*s.length[u]-s.counter[u][f])/rates[u][f] }
		next, fires := end, false
		for u := range rates {
			for f, rate := range rates[u] {
				if rate > 0 && due(u, f) <= next {
					next, fires = due(u, f), true
				}
			}
		}
		for u := range rates {
			for f, rate := range rates[u] {
				if rate > 0 {
					s.bought[u][f] = due(u, f) <= next+1e-9
					s.counter[u][f] += rate * (next - s.now)
				}
			}
		}
		s.now = next
		if !fires {
			return
		}
		s.connect()
	}
}

// path returns the edges between two requests, if they may be connected.
func (s *naive) path(i, j int) (edges []int, open bool) {
	if s.sided && s.forest(i) == s.forest(j) {
		return nil, false
	}
	for _, ends := range [][2]int{{i, j}, {j, i}} {
		shared := s.above(s.arrivals[ends[1]].node)
		for _, u := range s.above(s.arrivals[ends[0]].node) {
			if slices.Contains(shared, u) {
				break
			}
			if !s.saturated(u, s.forest(ends[0])) {
				return nil, false
			}
			edges = append(edges, u)
		}
	}
	return edges, true
}

func (s *naive) connect() {
	for a, i := range s.pending {
		for _, j := range s.pending[a+1:] {
			if edges, open := s.path(i, j); open {
				for _, u := range edges {
					s.bought[u], s.counter[u] = [2]bool{}, [2]float64{}
				}
				s.pending = slices.DeleteFunc(s.pending, func(id int) bool { return id == i || id == j })
				s.pairs = append(s.pairs, pair{i, j, s.now})
				s.connect()
				return
			}
		}
	}
}
