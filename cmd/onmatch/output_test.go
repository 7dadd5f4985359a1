package main

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// written runs a command with an output of the given name, and returns the file's content.
func written(t *testing.T, name string, args ...string) (content, stderr string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	o := call(t, "", append(args, "--output", path)...)
	require.Zero(t, o.status, o.stderr)
	return read(t, path), o.stderr
}

func gunzip(t *testing.T, content string) string {
	t.Helper()
	reader, err := gzip.NewReader(strings.NewReader(content))
	require.NoError(t, err)
	plain, err := io.ReadAll(reader)
	require.NoError(t, err)
	return string(plain)
}

func TestTheOutputsNameDecidesItsFormat(t *testing.T) {
	args := []string{"run --algorithm greedy --servers", "id,x\n=cmd(),0\n", "--requests", "id,x\n007,2.5\n"}
	const csv, tsv = "request,server,cost\n007,'=cmd(),2.5\n", "request\tserver\tcost\n007\t'=cmd()\t2.5\n"
	for name, want := range map[string]string{"r.csv": csv, "r.TSV": tsv, "r.txt": csv, "r": csv, "r.json": `"pair_ids":[["007","=cmd()"]]`} {
		plain, stderr := written(t, name, args...)
		assert.Contains(t, plain, want, name)
		assert.Empty(t, stderr)
		zipped, _ := written(t, name+".gz", args...)
		assert.Contains(t, gunzip(t, zipped), want, name)
	}

	content, _ := written(t, "r.xlsx", args...)
	book, err := excelize.OpenReader(strings.NewReader(content))
	require.NoError(t, err)
	rows, err := book.GetRows("result")
	require.NoError(t, err)
	assert.Equal(t, [][]string{{"request", "server", "cost"}, {"007", "=cmd()", "2.5"}}, rows)

	content, stderr := written(t, "r.parquet", args...)
	assert.Equal(t, csv, content)
	assert.Contains(t, stderr, "will hold CSV")
	assert.Equal(t, exitWrongCall, call(t, "", append(args, "-o r.xlsx.gz")...).status)
}

func TestProgramsThatAskForJSONGetItUnderAnyName(t *testing.T) {
	for _, name := range []string{"r.xlsx", "r.tsv", "r.geojson", "r.json.gz", "r.csv.gz"} {
		for _, flag := range []string{"--json", "--shard 1/2"} {
			content, stderr := written(t, name, "compare --n 5 --algorithms greedy", flag)
			assert.Equal(t, 10, parse(t, content).Trials, name)
			assert.Contains(t, stderr, "plain JSON")
		}
	}
	content, stderr := written(t, "r.csv", "compare --n 5 --algorithms greedy --json")
	assert.Regexp(t, "^algorithm,cost,", content)
	assert.Empty(t, stderr)
	content, _ = written(t, "r.csv", "compare --n 5 --algorithms greedy --shard 1/2")
	assert.Equal(t, 10, parse(t, content).Trials)
}

func TestGeoJSONHasALineForEachPair(t *testing.T) {
	const cab, ann = "id,lat,lon\ncab,48,16\n", "id,lon,lat\nann,17,49\n"
	for _, args := range [][]string{
		{"run --algorithm greedy --servers", cab, "--requests", ann},
		{"run --algorithm greedy --metric manhattan --servers", cab, "--requests", ann},
		{"assign --from", cab, "--to", ann},
		{"transport --from", cab, "--to", ann},
		{"delay --algorithm balls --requests", "id,time,lat,lon\ncab,0,48,16\nann,1,49,17\n"},
	} {
		content, _ := written(t, "pairs.geojson", args...)
		assert.True(t, json.Valid([]byte(content)), content)
		assert.Contains(t, content, `{"type":"LineString","coordinates":[[16,48],[17,49]]}`, args[0])
		assert.Contains(t, content, `"ann"`)
	}
	for _, args := range [][]string{
		{"run --algorithm greedy --servers", lineServers, "--requests -"},
		{"run --algorithm greedy --costs", "1\n", "--requests -"},
		{"assign --from", "x,y\n1,2\n", "--to", "x,y\n1,2\n"},
		{"assign --edges", "a,b,1\n"},
		{"delay --algorithm balls --generate poisson"},
		{"compare --servers", cab, "--requests", ann},
		{"version"},
	} {
		path := filepath.Join(t.TempDir(), "pairs.geojson")
		o := call(t, "x\n1\n", append(args, "-o", path)...)
		assert.Equal(t, exitWrongCall, o.status, args[0])
		assert.Contains(t, o.stderr, "latitude")
		assert.Empty(t, o.stdout)
		assert.NoFileExists(t, path)
	}
}

func TestJSONCarriesTheUsersIDs(t *testing.T) {
	const gap = "id,x\nann,2\neve,two\nbob,5\n"
	for want, args := range map[string][]string{
		`"pair_ids":[["ann","right"],["bob","left"]]`:                {"run --algorithm greedy --servers", lineServers, "--requests", gap},
		`"pair_ids":[["ann","1"],["bob","0"]]`:                       {"run --algorithm greedy --servers", "x\n0\n3\n", "--requests", gap},
		`"pair_ids":[["ann","left"],["bob","right"]]`:                {"assign --from", gap, "--to", lineServers},
		`"row_ids":["ann",null,"bob"],"column_ids":["left","right"]`: {"assign --from", gap, "--to", lineServers},
		`"pair_ids":[["b","a"]]`:                                     {"replay --algorithm greedy --fleet 1 --trips", "id,start,end,x,y,to_x,to_y\na,0,1,0,0,1,1\nb,2,3,1,2,5,5\n"},
		`"flow_ids":[["a","q"],["b","p"]]`:                           {"transport --costs", ",p,q\na,5,1\nb,1,5\n"},
		`"pair_ids":[["a","b"]],"dropped_ids":["c"],"unmatched_ids":[]`: {
			"delay --algorithm balls --penalty 3 --sort --requests", "id,time,x\nc,9,50\na,0,0\nb,1,1\n"},
	} {
		assert.Contains(t, call(t, "", append(args, "--json --skip-bad-rows")...).stdout, want)
	}
	assert.NotContains(t, call(t, "", "assign --json --costs", "1,2\n3,4\n").stdout, "_ids")

	stream := call(t, gap, "run --json --algorithm greedy --requests - --servers", lineServers).stdout
	assert.Contains(t, stream, `{"request":0,"server":1,"cost":1,"request_id":"ann","server_id":"right"}`)
	assert.Contains(t, stream, `},"request_id":"eve"}`)
	assert.Contains(t, stream, `"pair_ids":[["ann","right"],["bob","left"]]`)
}
