package delay

import (
	"context"
	"math"

	"github.com/onmatch/onmatch/online/delay/internal/agenda"
)

// The settings were chosen on Poisson arrivals and on New York taxi trips.
const (
	// A price goes by this many of the latest possible partners, and is 0 with too few.
	mostRecalled, leastRecalled = 512, 8
	// searchCost is what a wait counts for in the price, against the distance that it saves.
	searchCost = 3
	// creditShare is the share of its price that a request puts towards a distance.
	creditShare = 1.0 / 3
)

// reserve is eager, but does not wait where no better partner is likely to come.
//
// Each arrival gets a reservation price, as in the theory of search: the distance r
// at which the recent arrivals would have saved it just what waiting for them cost.
// Two pair once their waits and their credits together cover their distance, or
// when eager would pair them if that is sooner.
type reserve struct {
	*balls
	recent    [Right + 1][]*waiter // by side, oldest first
	distances []float64            // scratch
}

func newReserve(_ context.Context, l *lobby) (rule, error) {
	if err := l.checkShare(); err != nil {
		return nil, err
	}
	return &reserve{balls: &balls{lobby: l, touch: func(older, younger *waiter, distance float64) agenda.Key {
		owed := min(l.share*distance, distance-(older.credit+younger.credit))
		return agenda.Key{Time: l.whenWaitsCost(owed, older, younger), Rank: owed}
	}}}, nil
}

func (r *reserve) arrive(ctx context.Context, w *waiter) error {
	w.credit = min(creditShare*r.price(w), r.penalty)
	if err := r.balls.arrive(ctx, w); err != nil {
		return err
	}
	recent := append(r.recent[w.Side], w)
	r.recent[w.Side] = recent[max(len(recent)-mostRecalled, 0):]
	return nil
}

// price solves Σ max(price − distance, 0) = searchCost · (the cost of waiting
// since the first of the recent partners), with the sum over those partners.
func (r *reserve) price(w *waiter) float64 {
	partners := r.recent[w.Side.partner()]
	if len(partners) < leastRecalled {
		return 0
	}
	r.distances = r.distances[:0]
	for _, partner := range partners {
		r.distances = append(r.distances, r.distance(w, partner))
	}
	waited := float64(searchCost * r.waitCost * (w.Time - partners[0].Time))
	// Newton's method. The sum is convex and piecewise linear, so it ends exactly.
	for price := math.Inf(1); ; {
		sum, nearer := waited, 0.0
		for _, distance := range r.distances {
			if distance < price {
				sum, nearer = sum+distance, nearer+1
			}
		}
		switch {
		case sum/nearer < price:
			price = sum / nearer
		case isFinite(price):
			return price
		default:
			return 0 // none of them can be reached
		}
	}
}
