package kernel

import "github.com/onmatch/onmatch/internal/base/errkind"

// The kinds of failure. Every error that this module returns for its input
// wraps one of them, so [errors.Is] tells them apart.
var (
	// ErrInvalid marks a value that cannot be used, such as a NaN cost.
	ErrInvalid = errkind.ErrInvalid
	// ErrInfeasible marks a problem with no full matching among the allowed pairs.
	ErrInfeasible = errkind.ErrInfeasible
	// ErrUnbalanced marks supply and demand whose totals differ.
	ErrUnbalanced = errkind.ErrUnbalanced
	// ErrExhausted marks a request that arrives after the last server was taken.
	ErrExhausted = errkind.ErrExhausted
	// ErrLimit marks input that is larger than a stated limit.
	ErrLimit = errkind.ErrLimit
)
