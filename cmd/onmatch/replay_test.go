package main

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/shareddata"
)

const exampleTrips = "../../examples/trips.csv"

type replayed struct {
	Fleet, Lost    int
	Cost           float64
	Optimum, Ratio *float64
	Pairs          [][2]int
	Results        []replayed
}

func askReplay(t *testing.T, args ...string) (r replayed) {
	t.Helper()
	o := call(t, "", append([]string{"replay --json --trips"}, args...)...)
	require.Zero(t, o.status, o.stderr)
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &r))
	return r
}

// In order of start: rows 1 and 3 bring servers to 0 and 10, and rows 2 and 0 ask at 4 and 0.
const fourTrips = "start,end,x,to_x\n30,40,0,50\n0,10,0,0\n10,100,4,0\n5,10,0,10\n"

func TestReplaySortsTheTripsAndNamesThemByRow(t *testing.T) {
	r := askReplay(t, fourTrips, "--algorithm greedy --fleet 2 --optimum")
	assert.Equal(t, replayed{Fleet: 2, Cost: 14, Optimum: new(6.0), Ratio: new(14.0 / 6), Pairs: [][2]int{{2, 1}, {0, 3}}}, r)
}

func TestReplayLosesRequestsBeyondReach(t *testing.T) {
	r := askReplay(t, fourTrips, "--algorithm greedy --fleet 2 --optimum --reach 7")
	assert.Equal(t, replayed{Fleet: 2, Lost: 1, Cost: 4, Optimum: new(6.0), Pairs: [][2]int{{2, 1}}}, r)
	r = askReplay(t, fourTrips, "--algorithm greedy --fleet 2 --optimum --reach 7 --penalty 5")
	assert.Equal(t, []float64{9, 5, 1.8}, []float64{r.Cost, *r.Optimum, *r.Ratio})
}

func TestUnderASpeedServersComeBackLater(t *testing.T) {
	const trips = "start,end,x,to_x\n0,1,0,0\n1,2,1,1\n3601,3602,1,1\n3602,3603,1,1\n3602,3604,1,1\n"
	r := askReplay(t, trips, "--algorithm greedy --fleet 1 --speed 1")
	assert.Equal(t, replayed{Fleet: 1, Lost: 2, Cost: 1, Pairs: [][2]int{{1, 0}, {3, 1}}}, r)
}

func TestReplayReadsTheUsualExports(t *testing.T) {
	const rows = "2024-03-01 23:50:00,2024-03-02 00:05:00,40,-74,41,-74\n2024-03-02 00:06:00,2024-03-02 00:10:00,42,-74,40,-74\n"
	for file, flags := range map[string]string{
		"start,end,lat,lon,to_lat,to_lon\n" + rows:                                                                                      "",
		"started_at,ended_at,start_lat,start_lng,end_lat,end_lng\n" + rows:                                                              "",
		"tpep_pickup_datetime,tpep_dropoff_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude\n" + rows:       "",
		"starttime,stoptime,start station latitude,start station longitude,end station latitude,end station longitude\n" + rows:         "",
		"Trip Start Timestamp,Trip End Timestamp,Pickup Centroid Latitude,Pickup Centroid Longitude,Drop-off Lat,Drop-off Lon\n" + rows: "",
		"a,b,c,d,e,f\n" + rows: "--columns start=a,end=b,lat=c,lon=d,to_lat=e,to_lon=f",
		rows:                   "--columns start=1,end=2,lat=3,lon=4,to_lat=5,to_lon=6",
		"trip_start_hour,trip_start_timestamp,trip_seconds,lat,lon,to_lat,to_lon\n1,100,60,40,-74,41,-74\n1,160,60,42,-74,40,-74\n": "",
		"start_date,start_time,end_date,end_time,lat,lon,to_lat,to_lon\n" +
			"2024-03-01,23:50,2024-03-02,00:05,40,-74,41,-74\n2024-03-02,00:06,2024-03-02,00:10,42,-74,40,-74\n": "",
	} {
		assert.InDelta(t, 111.195, askReplay(t, file, "--algorithm priced --fleet 1", flags).Cost, 1e-3, file)
	}
	assert.Equal(t, 5.0, askReplay(t, "start,end,x1,x2,to_x1,to_x2\n0,1,9,9,0,0\n1,2,3,4,9,9\n", "--algorithm greedy --fleet 1").Cost)
	onRoads := askReplay(t, "start,end,node,to_node\n0,1,a,b\n1,2,c,a\n", "--algorithm priced --fleet 1 --optimum --network", "from,to,length\na,b,1\nb,c,2\n")
	assert.Equal(t, []float64{2, 2}, []float64{onRoads.Cost, *onRoads.Optimum})
}

func TestReplaySaysWhatIsWrong(t *testing.T) {
	for file, says := range map[string]string{
		"start,end,x,to_x\n5,4,0,0\n":                "before it starts",
		"start,end,x,y,to_x\n1,2,0,0,0\n":            "to_y",
		"start,x,to_x\n1,0,0\n":                      "no column is called end",
		"start,end,node,to_node\n1,2,a,b\n":          "--network",
		"start,end,x,to_x\n1,2024-01-01 10:00,0,0\n": "the first time is a number",
		"start,end,x,to_x\n1,2,0,0\n":                "smaller --fleet",
	} {
		o := call(t, "", "replay --trips", file)
		assert.Equal(t, exitFailure, o.status, file)
		assert.Contains(t, o.stderr, says)
	}
	assert.Equal(t, exitWrongCall, call(t, "", "replay --algorithms greedy,robust --trips", exampleTrips).status)
}

func TestReplayComparesAndDraws(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "replay.svg")
	r := askReplay(t, exampleTrips, "--plot", picture)
	require.Len(t, r.Results, 2)
	assert.Less(t, r.Results[1].Cost, r.Results[0].Cost)
	assert.Less(t, *r.Optimum, r.Results[1].Cost)
	assert.Equal(t, r.Results[1].Cost, askReplay(t, exampleTrips, "--algorithm priced").Cost, "the picture's survey changes no decision")
	assert.Contains(t, read(t, picture), "worth ≤")
}

func TestTheRawNewYorkFileReplays(t *testing.T) {
	r := askReplay(t, shareddata.Path(t, "data/trips/nyc_yellow_2015-01-15.csv"), "--algorithm greedy --skip-bad-rows")
	assert.Greater(t, len(r.Pairs), 15_000)
}
