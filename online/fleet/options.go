package fleet

import "github.com/onmatch/onmatch/kernel"

// An Option changes how a fleet starts.
type Option struct{ apply func(*settings) }

type settings struct {
	history *kernel.Points
	reach   float64
}

// WithHistory gives past pickups, oldest first and under the fleet's metric.
// With them "priced" knows from the first request where demand is.
func WithHistory(pickups *kernel.Points) Option {
	return Option{func(s *settings) { s.history = pickups }}
}

// WithReach keeps a server from taking a request that costs more than reach,
// which must not be negative. Surcharges do not count towards it.
func WithReach(reach float64) Option {
	return Option{func(s *settings) { s.reach = reach }}
}
