package kernel

import "errors"

// The kinds of failure. Every error that this module returns for its input
// wraps one of them, so [errors.Is] tells them apart.
var (
	// ErrInvalid marks a value that cannot be used, such as a NaN cost.
	ErrInvalid = errors.New("invalid input")
	// ErrInfeasible marks a problem with no full matching among the allowed pairs.
	ErrInfeasible = errors.New("infeasible")
	// ErrUnbalanced marks supply and demand whose totals differ.
	ErrUnbalanced = errors.New("unbalanced")
	// ErrExhausted marks a request that arrives after the last server was taken.
	ErrExhausted = errors.New("no server is free")
	// ErrLimit marks input that is larger than a stated limit.
	ErrLimit = errors.New("past a limit")
)
