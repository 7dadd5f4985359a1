package stochastic

import "context"

// A lazy value is built once, by the first call that needs it and is not cancelled.
type lazy[T any] struct {
	// build may stop early once its context is done. What it returns is then dropped.
	build func(context.Context) *T
	// slot holds the value, or nil, except while a call has taken it out.
	slot chan *T
}

func newLazy[T any](build func(context.Context) *T) lazy[T] {
	l := lazy[T]{build, make(chan *T, 1)}
	l.slot <- nil
	return l
}

func (l lazy[T]) get(ctx context.Context) (*T, error) {
	var value *T
	select {
	case value = <-l.slot:
	default: // Asking a context for its channel may allocate, so do that only to wait.
		select {
		case value = <-l.slot:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	defer func() { l.slot <- value }()
	if value == nil {
		built := l.build(ctx)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		value = built
	}
	return value, nil
}
