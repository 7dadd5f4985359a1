package delay

import (
	"fmt"

	"github.com/onmatch/onmatch/kernel"
)

// A Side is one of two kinds of request, such as riders and drivers.
type Side int8

// Without sides, every request has NoSide. With them, none has.
const (
	NoSide Side = iota
	Left
	Right
)

// partner returns the side that s pairs with.
func (s Side) partner() Side { return [...]Side{NoSide, Right, Left}[s] }

// A Request asks for a partner.
type Request struct {
	Time  float64
	Place []float64
	Side  Side
}

// A Pair is two requests that were matched, or one that was dropped.
type Pair struct {
	// First and Second number the requests from 0, in their order of arrival.
	// First came earlier. Second is -1 if First was dropped.
	First, Second int
	// Time is when the pair fell due.
	Time float64
	// Connection is their distance, or the penalty for a drop.
	Connection float64
	// Delay is the cost of their waits.
	Delay float64
}

// A RequestError says which request of a [Stream] was refused.
type RequestError struct {
	Index int
	Err   error
}

func (e *RequestError) Error() string { return fmt.Sprintf("request %d: %v", e.Index, e.Err) }

// Unwrap returns the cause, which wraps one of the kinds in package kernel.
func (e *RequestError) Unwrap() error { return e.Err }

// check tells whether r can arrive when the clock stands at now.
func (r Request) check(now float64, sided bool) error {
	if err := checkTime(now, r.Time); err != nil {
		return err
	}
	switch {
	case sided && r.Side != Left && r.Side != Right:
		return fmt.Errorf("%w: the side is %d, and must be Left or Right", kernel.ErrInvalid, r.Side)
	case !sided && r.Side != NoSide:
		return fmt.Errorf("%w: the request has a side, but the matcher was made without sides", kernel.ErrInvalid)
	}
	return nil
}

// checkTime tells whether the clock can move from one time to another.
func checkTime(from, to float64) error {
	switch {
	case !isFinite(to):
		return fmt.Errorf("%w: the time is %v", kernel.ErrInvalid, to)
	case to < from:
		return backwards(from, to)
	}
	return nil
}

func backwards(from, to float64) error {
	return fmt.Errorf("%w: time runs backwards, from %v to %v", kernel.ErrInvalid, from, to)
}
