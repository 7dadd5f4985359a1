package plot_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/cmd/onmatch/internal/plot"
	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
)

var keep = flag.String("keep", "", "also write the pictures to this `folder`, to look at")

// render checks that the picture makes well-formed files, and returns the texts
// of the SVG.
func render(t *testing.T, picture *plot.Picture) []string {
	t.Helper()
	files := map[plot.Format]*bytes.Buffer{plot.SVG: {}, plot.PNG: {}}
	if testing.Short() {
		delete(files, plot.PNG) // Filling pixels is slow under the race detector.
	}
	for format, file := range files {
		require.NoError(t, picture.Write(file, format))
		if *keep != "" {
			name := strings.ReplaceAll(t.Name(), "/", "-") + string(format)
			require.NoError(t, os.WriteFile(filepath.Join(*keep, name), file.Bytes(), 0o600))
		}
	}
	if file := files[plot.PNG]; file != nil {
		_, err := png.Decode(file)
		require.NoError(t, err)
	}
	require.NotRegexp(t, "NaN|Inf", files[plot.SVG].String())

	var texts []string
	for decoder := xml.NewDecoder(files[plot.SVG]); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		require.NoError(t, err)
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == "text" {
			var text string
			require.NoError(t, decoder.DecodeElement(&text, &element))
			texts = append(texts, text)
		}
	}
}

func points(t *testing.T, metric kernel.Metric, dim int, coords ...float64) *kernel.Points {
	t.Helper()
	set, err := kernel.NewPoints(metric, dim, coords)
	require.NoError(t, err)
	return set
}

// neighbours returns n requests in a cloud, each paired with a server near it.
func neighbours(t *testing.T, dim, n int, scale float64) plot.Matching {
	t.Helper()
	rng := seeds.NewRand(1)
	var servers, requests []float64
	var pairs [][2]int
	for k := range n {
		for range dim {
			x := rng.NormFloat64()
			servers, requests = append(servers, scale*x), append(requests, scale*(x+rng.NormFloat64()/8))
		}
		pairs = append(pairs, [2]int{k, k})
	}
	return plot.Matching{
		Title: "neighbours", Pairs: pairs,
		Servers: points(t, kernel.Euclidean, dim, servers...), Requests: points(t, kernel.Euclidean, dim, requests...),
	}
}

func TestMaps(t *testing.T) {
	tree, err := kernel.NewTree(3, []kernel.Edge{{From: 0, To: 1, Length: 1}, {From: 0, To: 2, Length: 1}})
	require.NoError(t, err)
	outlier := neighbours(t, 2, 200, 1)
	outlier.Requests.At(0)[0] = 1000
	noFix := plot.Matching{
		Servers:  points(t, kernel.GreatCircle, 2, 40.7, -74, 40.71, -74.01),
		Requests: points(t, kernel.GreatCircle, 2, 40.705, -74.003, 0, 0), Pairs: [][2]int{{0, 0}, {1, 1}}, RequestIDs: []string{"ann", "lost"},
	}

	for name, test := range map[string]struct {
		matching plot.Matching
		want     []string
	}{
		"plane":           {neighbours(t, 2, 300, 1), []string{"neighbours", "server", "request", "pair", "x", "y", "-2"}},
		"line":            {neighbours(t, 1, 50, 1), []string{"order of arrival", "50"}},
		"dimensions":      {neighbours(t, 3, 50, 1), []string{"The map shows the first two of 3 coordinates."}},
		"many dimensions": {neighbours(t, 32, 50, 1), []string{"cost of its pair", "cost so far"}},
		"tiny":            {neighbours(t, 2, 50, 1e-18), []string{"1e-18"}},
		"huge":            {neighbours(t, 2, 50, 1e150), []string{"1e+150"}},
		"one place":       {neighbours(t, 2, 3, 0), []string{"0.0"}},
		"empty":           {neighbours(t, 2, 0, 1), []string{"neighbours"}},
		"outlier":         {outlier, []string{"Triangles at the edge stand for places far beyond the frame: 1."}},
		"no fix":          {noFix, []string{"40.710", "lost", "Triangles at the edge stand for places far beyond the frame: 1."}},
		"crowd":           {neighbours(t, 2, 10_001, 1), []string{"One pair in 2 is drawn."}},
		"tree": {
			plot.Matching{Servers: points(t, tree, 1, 1, 2), Requests: points(t, tree, 1, 0, 0), Pairs: [][2]int{{0, 1}}},
			[]string{"0 – 1", "cost so far", "total"},
		},
		"date line": {
			plot.Matching{
				Servers:  points(t, kernel.GreatCircle, 2, -17, 179, -18, 178.5),
				Requests: points(t, kernel.GreatCircle, 2, -16.5, -179), Pairs: [][2]int{{0, 0}},
				ServerIDs: []string{"<script>&", "Zoë"}, RequestIDs: []string{"a\x00b"},
			},
			[]string{"longitude", "latitude", "180.0", "unused server", "<script>&", "Zoë", "a\uFFFDb"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			require.Subset(t, render(t, test.matching.Picture()), test.want)
		})
	}
}

func TestComparisons(t *testing.T) {
	nan := math.NaN()
	results := []bench.Result{
		{Algorithm: "greedy", Ratio: 1.45, Low: 1.4, High: 1.5, Curve: []float64{0, 3, 7, 14.5}},
		{Algorithm: "lifted:soar", Ratio: 1.89, Low: 1.8, High: 1.98, Curve: []float64{0, 6, 12, 18.9}},
	}
	for name, test := range map[string]struct {
		summary bench.Summary
		want    []string
	}{
		"curves": {
			bench.Summary{Trials: 20, Optimum: 10, Results: results},
			[]string{"greedy", "1.450", "lifted:soar", "1.890", "cost ÷ optimum", "cost so far", "requests", "250"},
		},
		"one trial": {
			bench.Summary{Trials: 1, Optimum: 1, Results: []bench.Result{{Algorithm: "a", Ratio: 1, Low: nan, High: nan}}},
			[]string{"1.000", "One trial, which gives no confidence intervals."},
		},
		"decades": {
			bench.Summary{Trials: 500, CurveTrials: 32, Optimum: 1, Results: []bench.Result{
				{Algorithm: "a", Ratio: 2, Low: 0, High: 5, Curve: []float64{0, 1, 2}},
				{Algorithm: "b", Ratio: 524288, Low: 524288, High: 524288, Curve: []float64{0, 9, 524288}}}},
			[]string{"cost ÷ optimum (log scale)", "cost so far (log scale)", "1000", "524288", "The shards hold the running totals of only 32 trials."},
		},
		"no ratio": {
			bench.Summary{Trials: 2, Results: []bench.Result{{Algorithm: "a", Ratio: nan, Low: nan, High: nan, Curve: []float64{0, 0}}}},
			[]string{"a (no ratio)"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			comparison := plot.Comparison{Title: name, Summary: test.summary, Value: "cost", Steps: "requests", Span: 256}
			require.Subset(t, render(t, comparison.Picture()), test.want)
		})
	}
}

func TestDelays(t *testing.T) {
	delays := plot.Delays{
		Title: "waits", Requests: points(t, kernel.Euclidean, 2, 0, 0, 1, 1, 3, 0, 4, 2, 2, 2),
		Arrived: []float64{0, 1, 1.5, 2, 4}, Left: []float64{2.5, 2.5, 3, 3, math.Inf(1)},
		Pairs: [][2]int{{0, 1}, {2, 3}}, Sides: []int{0, 1, 0, 1, 1}, SideNames: [2]string{"driver", "rider"},
	}
	require.Subset(t, render(t, delays.Picture()), []string{"driver", "rider", "never paired", "requests waiting"})

	tree, err := kernel.NewTree(2, []kernel.Edge{{From: 0, To: 1, Length: 1}})
	require.NoError(t, err)
	delays.Requests, delays.Distances = points(t, tree, 1, 0, 1, 0, 0, 1), []float64{1, 0}
	require.Subset(t, render(t, delays.Picture()), []string{"distance of each pair", "requests waiting"})
}

func TestFormatOf(t *testing.T) {
	format, err := plot.FormatOf("out/Map.PNG")
	require.NoError(t, err)
	require.Equal(t, plot.PNG, format)
	_, err = plot.FormatOf("map.jpg")
	require.ErrorIs(t, err, kernel.ErrInvalid)
}
