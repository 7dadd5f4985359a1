package datasets

import (
	"slices"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// Arrivals are requests that may wait, at a cost of 1 for each unit of time.
type Arrivals[Side any] struct {
	Name    string
	Places  *kernel.Points
	Times   []float64
	Sides   []Side // nil if any two may pair
	Optimum float64
}

// TaxiArrivals returns four minutes of New York taxi trips, in kilometres and
// minutes: the riders and drivers, the riders alone, and the first 200 of those.
func TaxiArrivals[Side any](rider, driver Side) ([]Arrivals[Side], error) {
	const name = "delays/nyc.csv" // time, side, lat, lon
	text, err := readText(name)
	if err != nil {
		return nil, err
	}
	_, body, _ := strings.Cut(text, "\n")
	numbers, err := parseNumbers(name, strings.NewReplacer("rider", "0", "driver", "1").Replace(body))
	if err != nil {
		return nil, err
	}
	var coords, times, riderTimes []float64
	var sides []Side
	var riders []int
	for row := range slices.Chunk(numbers, 4) {
		side := driver
		if row[1] == 0 {
			side, riders, riderTimes = rider, append(riders, len(times)), append(riderTimes, row[0])
		}
		coords, times, sides = append(coords, row[2:]...), append(times, row[0]), append(sides, side)
	}
	places, err := kernel.NewPoints(kernel.GreatCircle, 2, coords)
	if err != nil {
		return nil, err
	}
	return []Arrivals[Side]{
		{"New York, 500 riders and 500 drivers", places, times, sides, 461.471338947},
		{"New York, 500 riders", places.Select(riders), riderTimes, nil, 161.375794612},
		{"New York, 200 riders", places.Select(riders[:200]), riderTimes[:200], nil, 62.741912297},
	}, nil
}
