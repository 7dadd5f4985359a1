package datasets

import (
	"fmt"

	"github.com/onmatch/onmatch/kernel"
)

// NewYorkRides returns both ends of the first n of 18,000 consecutive taxi
// trips, from the NYC Taxi & Limousine Commission.
func NewYorkRides(n int) (dropoffs, pickups *kernel.Points, err error) {
	const header, width = "start,end,lat,lon,to_lat,to_lon", 6
	var from, to []float64
	for _, name := range []string{"fleet/nyc-1.csv", "fleet/nyc-2.csv"} {
		numbers, err := Numbers(name, header)
		if err != nil {
			return nil, nil, err
		}
		for ; len(numbers) >= width; numbers = numbers[width:] {
			from, to = append(from, numbers[2:4]...), append(to, numbers[4:6]...)
		}
	}
	if 2*n > len(from) {
		return nil, nil, fmt.Errorf("%w: %d rides are asked for, and there are %d", kernel.ErrLimit, n, len(from)/2)
	}
	if dropoffs, err = kernel.NewPoints(kernel.GreatCircle, 2, to[:2*n]); err != nil {
		return nil, nil, err
	}
	pickups, err = kernel.NewPoints(kernel.GreatCircle, 2, from[:2*n])
	return dropoffs, pickups, err
}
