//go:build ignore

// Generate writes the example inputs into the current folder. The town, its
// people and its advertisers are all made up.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"time"
)

var rng = rand.New(rand.NewPCG(2, 3))

// district draws a place around one of four centres, chosen by shares.
func district(shares [4]float64) string {
	centres := [4][2]float64{{48.215, 16.340}, {48.200, 16.385}, {48.225, 16.405}, {48.185, 16.345}}
	k := 0
	for u := rng.Float64(); k < 3 && u >= shares[k]; k++ {
		u -= shares[k]
	}
	return fmt.Sprintf("%.5f,%.5f", centres[k][0]+0.007*rng.NormFloat64(), centres[k][1]+0.012*rng.NormFloat64())
}

func write(name, header string, rows int, row func(i int) string) {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range rows {
		text.WriteString(row(i) + "\n")
	}
	if err := os.WriteFile(name, []byte(text.String()), 0o644); err != nil {
		log.Fatal(err)
	}
}

func main() {
	writeDispatch()
	writeShipping()
	writeRoads()
	writeAds()
	writeTrips()
}

func writeDispatch() {
	supply, demand := [4]float64{0.25, 0.25, 0.25, 0.25}, [4]float64{0.2, 0.4, 0.2, 0.2}
	write("servers.csv", "id,lat,lon", 100, func(i int) string { return fmt.Sprintf("d%d,%s", i+1, district(supply)) })
	write("requests.csv", "id,lat,lon", 100, func(i int) string { return fmt.Sprintf("r%d,%s", i+1, district(demand)) })
	write("history.csv", "lat,lon", 300, func(int) string { return district(demand) })
	write("predictions.csv", "lat,lon", 100, func(int) string { return district(demand) })

	now, sides := time.Date(2025, 3, 14, 18, 0, 0, 0, time.UTC), rng.Perm(60)
	write("pool.csv", "id,time,side,lat,lon", len(sides), func(i int) string {
		now = now.Add(time.Duration(6 * rng.ExpFloat64() * float64(time.Second)))
		return fmt.Sprintf("p%d,%s,%s,%s", i+1, now.Format(time.DateTime), []string{"rider", "driver"}[sides[i]%2], district(demand))
	})
}

func writeShipping() {
	depots, shops := []string{"north", "east", "south", "west"}, []string{"mill", "quay", "market", "station", "airport"}
	write("costs.csv", "depot,"+strings.Join(shops, ","), len(depots), func(i int) string {
		row := depots[i]
		for range shops {
			row += fmt.Sprintf(",%d", 1+rng.IntN(20))
		}
		return row
	})
	write("supply.csv", "supply", len(depots), func(i int) string { return fmt.Sprint([]int{30, 25, 20, 25}[i]) })
	write("demand.csv", "demand", len(shops), func(i int) string { return fmt.Sprint([]int{10, 35, 15, 20, 20}[i]) })
	write("edges.csv", "row,column,cost", 2*len(depots), func(k int) string {
		return fmt.Sprintf("%s,%s,%d", depots[k/2], shops[k/2+k%2], 1+rng.IntN(20))
	})
}

func writeRoads() {
	const side = 4
	corner := func(column, row int) string { return fmt.Sprintf("%c%d", 'A'+column, row+1) }
	write("roads.csv", "from,to,length", 2*side*(side-1), func(k int) string {
		along, across, length := k/2%(side-1), k/2/(side-1), 100+rng.IntN(300)
		if k%2 == 0 {
			return fmt.Sprintf("%s,%s,%d", corner(along, across), corner(along+1, across), length)
		}
		return fmt.Sprintf("%s,%s,%d", corner(across, along), corner(across, along+1), length)
	})
	anywhere := func(prefix string) func(int) string {
		return func(i int) string { return fmt.Sprintf("%s%d,%s", prefix, i+1, corner(rng.IntN(side), rng.IntN(side))) }
	}
	write("vans.csv", "id,node", 6, anywhere("van"))
	write("calls.csv", "id,node", 5, anywhere("call"))
}

func writeAds() {
	const viewers, slots = 30, 50
	write("ads.csv", "type,bin", 4*viewers, func(k int) string {
		return fmt.Sprintf("viewer%d,ad%d", k/4+1, 1+int(slots*math.Pow(rng.Float64(), 1.5)))
	})
	write("ad-rates.csv", "type,rate", viewers, func(i int) string { return fmt.Sprintf("viewer%d,%d", i+1, 1+rng.IntN(2)) })
}

// writeTrips makes a morning in which people go to one district, and cars pile up there.
func writeTrips() {
	homes, offices := [4]float64{0.35, 0.15, 0.25, 0.25}, [4]float64{0.25, 0.35, 0.2, 0.2}
	now := time.Date(2025, 3, 14, 6, 0, 0, 0, time.UTC)
	write("trips.csv", "start,end,lat,lon,to_lat,to_lon", 1000, func(int) string {
		now = now.Add(time.Duration(20 * rng.ExpFloat64() * float64(time.Second)))
		end := now.Add(time.Duration((6 + 14*rng.Float64()) * float64(time.Minute)))
		return fmt.Sprintf("%s,%s,%s,%s", now.Format(time.DateTime), end.Format(time.DateTime), district(homes), district(offices))
	})
}
