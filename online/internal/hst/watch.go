package hst

import "context"

// stepsPerLook is about 0.1 ms of distances or comparisons.
const stepsPerLook = 2048

// A watch looks at a context once in many steps.
type watch struct {
	ctx   context.Context
	steps int
	err   error
}

// cancelled counts a step, and reports whether the context was seen to be done.
func (w *watch) cancelled() bool {
	if w.steps%stepsPerLook == 0 && w.err == nil {
		w.err = w.ctx.Err()
	}
	w.steps++
	return w.err != nil
}
