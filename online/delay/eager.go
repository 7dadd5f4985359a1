package delay

import (
	"context"
	"fmt"

	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/delay/internal/agenda"
)

// newEager pairs two requests once their waits together cost a share of their
// distance. Of the pairs that are due at one instant, the nearest goes first.
func newEager(_ context.Context, l *lobby) (rule, error) {
	if err := l.checkShare(); err != nil {
		return nil, err
	}
	return &balls{lobby: l, touch: func(older, younger *waiter, distance float64) agenda.Key {
		return agenda.Key{Time: l.whenWaitsCost(l.share*distance, older, younger), Rank: distance}
	}}, nil
}

func (s settings) checkShare() error {
	if !isPositive(s.share) {
		return fmt.Errorf("%w: the share is %v, and must be positive and finite", kernel.ErrInvalid, s.share)
	}
	return nil
}
