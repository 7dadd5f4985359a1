package main

import (
	"encoding/xml"
	"image/png"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/asm"
	"github.com/onmatch/onmatch/online"
)

// On this line greedy pays 1 + 5, and the optimum 2 + 2.
const lineServers, lineRequests = "id,x\nleft,0\nright,3\n", "id,x\nann,2\nbob,5\n"

func TestRun(t *testing.T) {
	args := []string{"run --algorithm greedy --optimum --servers", lineServers, "--requests", lineRequests}
	a := ask(t, args...)
	assert.Equal(t, answer{Algorithm: "greedy", Cost: 6, Optimum: 4, Ratio: new(1.5), Pairs: [][]float64{{0, 1}, {1, 0}}}, a)
	assert.Contains(t, call(t, "", args...).stdout, "request  server  cost\nann      right   1\nbob      left    5\n")
	assert.Equal(t, 26.0, ask(t, append(args, "--power 2")...).Cost)
	assert.Equal(t, 4.0, ask(t, append(args, "--maximize")...).Cost)

	same := call(t, "", "run --json --algorithm greedy --optimum --servers", lineServers, "--requests", lineServers)
	assert.Contains(t, same.stdout, `"optimum":0,"ratio":null`)
}

func TestEveryAlgorithmServesEveryRequestOnce(t *testing.T) {
	for _, name := range online.Names() {
		a := ask(t, "run --optimum --algorithm", name, "--servers", drivers, "--requests", rides,
			"--history", history, "--predictions ../../examples/predictions.csv")
		taken := map[float64]bool{}
		for _, pair := range a.Pairs {
			taken[pair[1]] = true
		}
		assert.Len(t, taken, 100, name)
		assert.Greater(t, a.Cost, a.Optimum, name)
	}
}

func TestPlacesThatAreNotCoordinates(t *testing.T) {
	const edges = "a,b,1\nb,c,2\nb,d,4\n"
	for _, flag := range []string{"--tree", "--network"} {
		assert.Equal(t, 6.0, ask(t, "run --algorithm robust", flag, edges, "--servers", "node\nc\n", "--requests", "node\nd\n").Cost)
	}
	a := ask(t, "run --algorithm greedy --optimum --costs", ",p,q,r\nnear,1,2,9\nfar,3,inf,8\n", "--requests", "type\n0\nfar\n")
	assert.Equal(t, []float64{9, 5}, []float64{a.Cost, a.Optimum})

	const oneWay, first, second = "p sp 2 2\na 1 2 5\na 2 1 7\n", "node\n1\n", "node\n2\n"
	assert.Equal(t, 5.0, ask(t, "run --algorithm greedy --network", oneWay, "--servers", first, "--requests", second).Cost)
	assert.Equal(t, 5.0, ask(t, "assign --network", oneWay, "--from", first, "--to", second).Cost)
	assert.Equal(t, 5.0, ask(t, "transport --network", oneWay, "--from", first, "--to", second).Cost)
}

func TestIndicesCountSkippedRows(t *testing.T) {
	const servers, requests = "x\nn/a\n0\n3\n", "x\n2\n?\n5\n"
	a := ask(t, "run --skip-bad-rows --algorithm greedy --servers", servers, "--requests", requests)
	assert.Equal(t, [][]float64{{0, 2}, {2, 1}}, a.Pairs)
	a = ask(t, "assign --skip-bad-rows --from", requests, "--to", servers)
	assert.Equal(t, [][]float64{{0, 1}, {2, 2}}, a.Pairs)
	require.Len(t, a.RowDuals, 3)
	assert.Nil(t, a.RowDuals[1])
	assert.Equal(t, 2.0, *a.RowDuals[2]+*a.ColumnDuals[2])
	a = ask(t, "transport --skip-bad-rows --from", requests, "--to", servers, "--supply", "1\n50\n2\n", "--demand", "9\n1\n2\n")
	assert.Equal(t, [][]float64{{0, 1, 1}, {2, 2, 2}}, a.Flows)
}

func TestAssignAndTransportOptions(t *testing.T) {
	const costs = "1,2\n2,10\n"
	assert.Equal(t, 11.0, ask(t, "assign --maximize --costs", costs).Cost)
	assert.Equal(t, [][]float64{{0, 0}}, ask(t, "assign --max-cost 2.5 --costs", costs).Pairs)
	assert.Equal(t, [][]float64{}, ask(t, "assign --max-cost 0 --costs", costs).Pairs)
	assert.Equal(t, 11.0, ask(t, "assign --edges", "row,column,cost\n0,0,1\n1,1,10\n1,0,2\n").Cost)
	assert.Equal(t, 2.0, ask(t, "transport --costs", costs).Cost)
	assert.Equal(t, 3.0, ask(t, "transport --spare-supply --costs", costs, "--supply", "5\n5\n", "--demand", "1\n1\n").Cost)
	assert.Equal(t, 7.0, ask(t, "transport --from", "x,weight\n0,3\n", "--to", "x,weight\n1,2\n5,1\n").Cost)

	want := ask(t, "assign --from", drivers, "--to", rides).Cost
	for _, solver := range []string{"auto", "search", "auction", "matrix", "on-demand", "auction,matrix"} {
		assert.InEpsilon(t, want, ask(t, "assign --solver", solver, "--from", drivers, "--to", rides).Cost, 1e-12, solver)
	}
	for _, solver := range []string{"auto", "matrix", "on-demand"} {
		assert.InEpsilon(t, want/100, ask(t, "transport --solver", solver, "--from", drivers, "--to", rides).Cost, 1e-12, solver)
	}
}

func TestDelay(t *testing.T) {
	// 0 and 4 have waited for their distance at time 2.5. The third has no partner.
	a := ask(t, "delay --algorithm balls --optimum --requests", "time,x\n0,0\n1,4\n1,100\n")
	assert.Equal(t, answer{Cost: 8, Connection: 4, Delay: 4, Optimum: 5, Ratio: new(1.6),
		Pairs: [][]float64{{0, 1, 2.5}}, Dropped: []int{}, Unmatched: []int{2}}, a)

	a = ask(t, "delay --algorithm balls --penalty 3 --sort --requests", "time,x\n2024-01-01 00:01,4\n2024-01-01 00:01,100\n2024-01-01 00:00,0\n")
	assert.Equal(t, []any{[][]float64{{2, 0, 2.5}}, []int{1}, 14.0}, []any{a.Pairs, a.Dropped, a.Cost})

	a = ask(t, "delay --algorithm batch --window 2 --wait-cost 3 --requests", "time,side,x\n1,a,0\n1,a,1\n1,b,9\n")
	assert.Equal(t, []any{[][]float64{{1, 2, 2}}, 14.0}, []any{a.Pairs, a.Cost})

	many := ask(t, "delay --algorithms balls,timers --trials 3 --requests", pool)
	one := ask(t, "delay --algorithm balls --optimum --requests", pool)
	assert.InEpsilon(t, *one.Ratio, *many.Results[0].Ratio, 1e-12)
	assert.Less(t, *many.Results[1].Low, *many.Results[1].High, "each trial draws its own tree")
}

func TestCompareRunsWhatItCanAndNamesTheRest(t *testing.T) {
	o := call(t, "", "compare --json --trials 2 --servers", lineServers, "--requests", lineRequests)
	require.Zero(t, o.status, o.stderr)
	a := parse(t, o.stdout)
	assert.Equal(t, answer{Algorithm: "greedy", Cost: 6, Ratio: new(1.5), Low: new(1.5), High: new(1.5)}, a.Results[0])
	assert.Contains(t, o.stderr, "needs --predictions")
	assert.Contains(t, call(t, "", "compare --maximize --n 3").stderr, "left out: priced, robust, ", "one line for each reason")
	for _, name := range online.Names() {
		assert.Contains(t, o.stdout+o.stderr, name)
	}
	assert.NotEqual(t, ask(t, "compare --n 9 --algorithms greedy").Optimum, ask(t, "compare --n 9 --algorithms greedy --metric manhattan").Optimum)
}

func TestStochastic(t *testing.T) {
	o := call(t, "", "stochastic --json --trials 5 --edges", "type,bin\na,p\na,q\na,q\n", "--rates", "type,rate\na,2.2\nidle,0\n")
	assert.Contains(t, o.stderr, "guarantee of two-matchings does not hold")
	a := parse(t, o.stdout)
	assert.Equal(t, []any{5, 2.0, 6}, []any{a.Trials, a.Optimum, len(a.Results)})
	assert.Equal(t, answer{Algorithm: "ranking", Matched: 2, Ratio: new(1.0), Low: new(1.0), High: new(1.0)}, a.Results[2])

	plain := ask(t, "stochastic --algorithms two-matchings --edges", ads)
	assert.Greater(t, ask(t, "stochastic --algorithms two-matchings --fallback --edges", ads).Results[0].Matched, plain.Results[0].Matched)
	assert.Contains(t, call(t, "", "stochastic --generate cuckoo --trials 2").stderr, "left out")
}

func TestFailures(t *testing.T) {
	run := func(args ...string) []string {
		return append([]string{"run --servers", lineServers, "--requests", lineRequests}, args...)
	}
	for _, c := range []struct {
		status        int
		kind, message string
		args          []string
	}{
		{2, "invalid", "did you mean greedy?", run("--algorithm gredy")},
		{2, "invalid", "did you mean robust?", run("--algorithm lifted:robsut")},
		{2, "invalid", "did you mean --optimum?", run("--optimun")},
		{2, "invalid", "did you mean euclidean?", run("--metric euclid")},
		{2, "invalid", "Did you mean this? stochastic", []string{"stohcastic"}},
		{2, "invalid", "needs --algorithm", run()},
		{2, "invalid", "needs --predictions", run("--algorithm predictions:greedy")},
		{2, "invalid", `"--t"`, run("--algorithm robust --t 0.5")},
		{2, "invalid", ".svg", run("--algorithm greedy --plot map.gif")},
		{2, "invalid", "both read standard input", []string{"run --algorithm greedy --servers - --requests -"}},
		{2, "invalid", "--costs cannot go with --from", []string{"assign --costs a --from b"}},
		{2, "invalid", "no solver", []string{"transport --solver sinkhorn"}},
		{2, "invalid", "batch needs --window", []string{"delay --algorithm batch --requests", pool}},
		{2, "invalid", "needs --requests", []string{"compare --servers", lineServers}},
		{2, "invalid", "no shard 5/4", []string{"compare --shard 5/4"}},
		{1, "invalid", "missing.csv", []string{"assign --costs missing.csv"}},
		{1, "invalid", "cannot write", run("--algorithm greedy --output missing/pairs.csv")},
		{1, "invalid", "dimension 2", run("--algorithm greedy --history", "x,y\n1,2\n")},
		{1, "invalid", "--penalty cannot go with sides", []string{"delay --algorithm balls --penalty 1 --requests", pool}},
		{1, "invalid", "overflows", []string{"run --algorithm greedy --costs", "1e308,1e308\n", "--requests", "type\n0\n0\n"}},
		{1, "exhausted", "2 requests and only 1 servers", run("--algorithm greedy --servers", "x\n1\n")},
		{1, "infeasible", "at request 1", []string{"run --algorithm greedy --costs", "1,inf\n", "--requests", "type\n0\n0\n"}},
		{1, "unbalanced", "", []string{"transport --costs", "1\n", "--supply", "2\n", "--demand", "3\n"}},
		{1, "limit", "GiB", []string{"assign --network", "p sp 9000000000 1\n", "--from a --to b"}},
	} {
		o := call(t, "", append(c.args, "--json")...)
		assert.Equal(t, c.status, o.status, o.stderr)
		failure := parse(t, o.stdout).Error
		assert.Equal(t, c.kind, failure.Kind, o.stderr)
		assert.Contains(t, failure.Message, c.message)
		assert.Equal(t, "onmatch: "+failure.Message+"\n", o.stderr)
		assert.Empty(t, call(t, "", c.args...).stdout)
	}
}

func TestOutputFiles(t *testing.T) {
	dir := t.TempDir()
	args := []string{"run --algorithm greedy --servers", "id,x\n=cmd(),0\n", "--requests", "id,x\n<b>&,2\n"}
	for _, name := range []string{"pairs.csv", "pairs.json", "map.svg"} {
		flag := map[bool]string{true: "--plot", false: "--output"}[name == "map.svg"]
		require.Zero(t, call(t, "", append(args, flag, filepath.Join(dir, name))...).status)
	}
	const pairs = "request,server,cost\n<b>&,'=cmd(),2\n"
	assert.Equal(t, pairs, read(t, filepath.Join(dir, "pairs.csv")))
	assert.Equal(t, pairs, call(t, "", append(args, "--output -")...).stdout)
	assert.Equal(t, [][]float64{{0, 0}}, parse(t, read(t, filepath.Join(dir, "pairs.json"))).Pairs)
	svg := read(t, filepath.Join(dir, "map.svg"))
	assert.Contains(t, svg, "&lt;b&gt;&amp;")
	assert.NoError(t, xml.Unmarshal([]byte(svg), new(struct{})))

	failed := call(t, "", "assign --costs", "inf\n", "--output", filepath.Join(dir, "pairs.csv"))
	assert.Equal(t, exitFailure, failed.status)
	assert.Equal(t, pairs, read(t, filepath.Join(dir, "pairs.csv")))
	costs := write(t, "1\n")
	assert.Contains(t, call(t, "", "assign --costs", costs, "--output", costs).stderr, "would be overwritten")

	profile := filepath.Join(dir, "cpu.prof")
	require.Zero(t, call(t, "", append(args, "--cpuprofile", profile)...).status)
	assert.NotEmpty(t, read(t, profile))
}

func TestEveryCommandDraws(t *testing.T) {
	for _, command := range []string{
		"run --algorithm greedy --servers " + drivers + " --requests " + rides,
		"compare --n 9 --algorithms greedy,robust",
		"delay --algorithm balls --generate poisson --n 9 --penalty 0.1",
		"delay --algorithms balls,timers --requests " + pool,
		"stochastic --trials 3 --samples 9 --edges " + ads,
	} {
		path := filepath.Join(t.TempDir(), "picture.png")
		o := call(t, "", command, "--plot", path)
		require.Zero(t, o.status, o.stderr)
		_, err := png.DecodeConfig(strings.NewReader(read(t, path)))
		assert.NoError(t, err, command)
	}
}

func TestHelpAndVersion(t *testing.T) {
	assert.Contains(t, call(t, "", "version").stdout, asm.Level())
	assert.NotContains(t, call(t, "", "algorithms --json").stdout, `"summary":""`)
	for _, cmd := range newApp(nil, nil, nil).rootCommand().Commands() {
		assert.Contains(t, call(t, "", cmd.Name(), "--help").stdout, "Examples:")
	}
}
