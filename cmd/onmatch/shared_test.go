package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/asm"
	"github.com/onmatch/onmatch/internal/workload/shareddata"
)

type hardCase struct {
	Kind, Metric   string
	Maximize       bool
	Cost, A, B     [][]any
	Supply, Demand []any
	Want           struct {
		Cost      float64
		Distances [][]float64
		Error     string
	}
}

func asCSV(rows ...[]any) string {
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(strings.ReplaceAll(fmt.Sprintln(row...), " ", ","))
	}
	return text.String() + "\n"
}

func oneALine(values []any) string { return strings.ReplaceAll(asCSV(values), ",", "\n") }

func TestHardCasesAtEveryVectorLevel(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(shareddata.Path(t, "cases"), "*.json"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	defer asm.SetLevel(asm.Level())
	for _, level := range asm.Levels() {
		require.Equal(t, level, asm.SetLevel(level))
		for _, path := range paths {
			t.Run(level+"/"+filepath.Base(path), func(t *testing.T) {
				var c hardCase
				require.NoError(t, json.Unmarshal([]byte(read(t, path)), &c))
				switch c.Kind {
				case "assignment":
					c.expect(t, c.Want.Cost, 0, fmt.Sprint("assign --maximize=", c.Maximize), "--costs", asCSV(c.Cost...))
				case "transport":
					c.expect(t, c.Want.Cost, 0, "transport --costs", asCSV(c.Cost...), "--supply", oneALine(c.Supply), "--demand", oneALine(c.Demand))
				default:
					c.checkDistances(t)
				}
			})
		}
	}
}

func (c *hardCase) expect(t *testing.T, cost, tolerance float64, args ...string) {
	t.Helper()
	a := parse(t, call(t, "", append(args, "--json")...).stdout)
	require.Equal(t, c.Want.Error, a.Error.Kind, a.Error.Message)
	assert.InDelta(t, cost, a.Cost, max(tolerance, 1e-12*math.Abs(cost)))
}

// checkDistances asks for each distance alone, then for the least of each row,
// which takes the whole row through the vector loops.
func (c *hardCase) checkDistances(t *testing.T) {
	metric, tolerance := "--metric euclidean", func(float64) float64 { return 0 }
	if c.Metric == "haversine" {
		metric, tolerance = "--metric great-circle", func(km float64) float64 {
			if km > 20_000 { // near the antipode
				return 1e-3
			}
			return 1e-9
		}
	}
	if c.Want.Error != "" {
		c.expect(t, 0, 0, "assign", metric, "--from", asCSV(c.A...), "--to", asCSV(c.B...))
	}
	for i, row := range c.Want.Distances {
		for j, want := range row {
			c.expect(t, want, tolerance(want), "run --algorithm greedy", metric, "--requests", asCSV(c.A[i]), "--servers", asCSV(c.B[j]))
		}
		least := slices.Min(row)
		c.expect(t, least, tolerance(least), "assign --solver matrix", metric, "--from", asCSV(c.A[i]), "--to", asCSV(c.B...))
	}
}

func TestKnownTotalsOnRealData(t *testing.T) {
	data := func(name string) string { return shareddata.Path(t, "data/"+name) }
	a := ask(t, "compare --trials 1 --algorithms greedy,robust,permutation",
		"--servers", data("dispatch/nyc-a/servers.csv"), "--requests", data("dispatch/nyc-a/requests.csv"))
	assert.InDeltaSlice(t, []float64{578.459033623, 790.636744458, 793.783530898, 902.845813055},
		[]float64{a.Optimum, a.Results[0].Cost, a.Results[1].Cost, a.Results[2].Cost}, 1e-8)

	a = ask(t, "delay --algorithm balls --optimum --requests", data("delays/nyc.csv"))
	assert.InDelta(t, 461.471338947, a.Optimum, 1e-8)
	assert.InDelta(t, 1.855, *a.Ratio, 1e-3)

	a = ask(t, "stochastic --algorithms ranking --trials 30",
		"--edges", data("typegraphs/socfb-Caltech36.edges.csv"), "--rates", data("typegraphs/socfb-Caltech36.rates.csv"))
	assert.InDelta(t, 0.859, *a.Results[0].Ratio, 0.02)

	servers, requests := "node\n", "node\n"
	for node := 1; node <= 500; node++ {
		servers, requests = servers+fmt.Sprintln(node), requests+fmt.Sprintln(500+node)
	}
	rome := data("roads/rome99.gr")
	assert.Equal(t, 6891982.0, ask(t, "assign --network", rome, "--from", servers, "--to", requests).Cost)
	assert.Equal(t, 6891982.0, ask(t, "run --algorithm greedy --optimum --network", rome, "--servers", servers, "--requests", requests).Optimum)
}

func TestRawTripFilesWorkAsTheyAre(t *testing.T) {
	nyc := shareddata.Path(t, "data/trips/nyc_yellow_2015-01-15.csv")
	chicago := shareddata.Path(t, "data/trips/chicago_taxi_tfx.csv")
	const run = "run --algorithm greedy --servers-columns pickup --requests-columns dropoff"
	assert.Len(t, ask(t, run, "--servers", nyc, "--requests", nyc).Pairs, 18821)
	assert.Contains(t, call(t, "", run, "--servers", chicago, "--requests", chicago).stderr, `line 2, column 7 "pickup_latitude"`)
	assert.Len(t, ask(t, run, "--skip-bad-rows --servers", chicago, "--requests", chicago).Pairs, 15002-483)
	assert.Len(t, ask(t, "delay --algorithm balls --sort --columns pickup --requests", nyc).Pairs, 18821/2)
}
