// Package errkind holds the kinds of failure that package kernel exports and
// describes, so that the packages beneath it can return them too.
package errkind

import "errors"

// The kinds. Packages above kernel use its names for them.
var (
	ErrInvalid    = errors.New("invalid input")
	ErrInfeasible = errors.New("infeasible")
	ErrUnbalanced = errors.New("unbalanced")
	ErrExhausted  = errors.New("no server is free")
	ErrLimit      = errors.New("past a limit")
)
