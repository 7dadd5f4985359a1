// Package hungarian solves the assignment problem: pair rows with columns, each
// at most once, at the least total cost. The shorter side is matched whole.
//
// The answer is exact, and comes with duals that prove it to [Check]. There is
// no iteration limit and no absolute tolerance: the total is within 1e-12 of the
// sum of the magnitudes of the costs used, and exact for whole numbers while
// that sum is below 2^53.
//
// [Solve] is the plain call, a [Solver] reuses its memory, and a [Dynamic] stays
// optimal while rows and columns come, go and change.
//
// Errors wrap [kernel.ErrInvalid] for a cost that is NaN or infinitely good, or
// a total that overflows, and [kernel.ErrInfeasible] when forbidden pairs leave
// no full matching, and [kernel.ErrLimit] when the solve would not fit in memory;
// or they are the context's.
package hungarian
