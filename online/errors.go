package online

import (
	"errors"
	"fmt"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// A MissingInputError says that an algorithm cannot start without an input that
// it was not given. It wraps [kernel.ErrInvalid].
type MissingInputError struct {
	Algorithm string
	// Inputs holds "history", "predictions" or both. Any one of them will do.
	Inputs []string
}

func (e *MissingInputError) Error() string {
	return fmt.Sprintf("%v: %s needs %s", kernel.ErrInvalid, e.Algorithm, strings.Join(e.Inputs, " or "))
}

// Unwrap returns [kernel.ErrInvalid].
func (e *MissingInputError) Unwrap() error { return kernel.ErrInvalid }

func (s *setup) missing(inputs ...string) error {
	return &MissingInputError{Algorithm: s.name, Inputs: inputs}
}

// unsupportedError says that an algorithm has no meaning for these costs. It is
// both [kernel.ErrInvalid] and [errors.ErrUnsupported], so that a caller who
// tries every algorithm can tell it from a fault in the input.
type unsupportedError struct{ algorithm, reason string }

func (e unsupportedError) Error() string {
	return fmt.Sprintf("%v: %s %s", kernel.ErrInvalid, e.algorithm, e.reason)
}

func (unsupportedError) Unwrap() []error { return []error{kernel.ErrInvalid, errors.ErrUnsupported} }

func (s *setup) unsupported(reason string) error {
	return unsupportedError{algorithm: s.name, reason: reason}
}

// needDistances refuses a cost table, which relates requests to servers only.
func (s *setup) needDistances() error {
	if isTable(s.servers) {
		return s.unsupported("needs distances between servers, which a cost table does not give")
	}
	return nil
}

func isTable(points *kernel.Points) bool { return points.Metric().Name() == "table" }

func unreachable(request []float64) error {
	return fmt.Errorf("%w: no free server can reach the request at %v", kernel.ErrInfeasible, request)
}
