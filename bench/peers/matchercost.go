package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"

	"github.com/onmatch/onmatch/bench"
	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online"
)

// matcherCostSection measures cost over the optimum. Nothing is timed, so it
// uses every core.
func matcherCostSection(l *lab) error {
	return withThreads(runtime.NumCPU(), func() error {
		return errors.Join(costInCities(l), costOnGenerated(l), costAsSizeGrows(l), costAsErrorGrows(l))
	})
}

// noHistory, after an algorithm's name, runs it without the workload's history.
const noHistory = ", no history"

// everyMatcher is the rows of the tables that have all the algorithms.
func everyMatcher() []string {
	return append(online.Names(), "lifted:soar", "priced"+noHistory)
}

// A scenario returns the input of one trial, with its predictions if it has any.
type scenario func(seed uint64) (w *bench.Workload, predictions *kernel.Points, err error)

// ratios returns each algorithm's mean cost over the mean optimum: NaN for one
// that has no meaning in the scenario.
func ratios(l *lab, names []string, trials int, draw scenario) ([]float64, error) {
	experiment := bench.Experiment{Algorithms: names, Trials: pick(l, trials, 1), Seed: seed}
	record, err := experiment.Run(l.ctx, func(ctx context.Context, _ int, seed uint64) (o bench.Outcome, err error) {
		w, predictions, err := draw(seed)
		if err != nil {
			return o, err
		}
		if o.Optimum, err = matchingCost(ctx, w.Requests, w.Servers); err != nil {
			return o, err
		}
		for _, name := range names {
			total, err := runMatcher(ctx, name, w, predictions, seed)
			if err != nil && !errors.Is(err, errors.ErrUnsupported) {
				return o, fmt.Errorf("%s: %w", name, err)
			}
			o.Values = append(o.Values, total)
		}
		return o, nil
	})
	if err != nil {
		return nil, err
	}
	var values []float64
	for _, r := range record.Summary().Results {
		if r.Ratio == 0 { // No run costs less than the optimum, so there was none.
			r.Ratio = math.NaN()
		}
		values = append(values, r.Ratio)
	}
	return values, nil
}

func runMatcher(ctx context.Context, name string, w *bench.Workload, predictions *kernel.Points, seed uint64) (float64, error) {
	name, blind := strings.CutSuffix(name, noHistory)
	build, err := online.Lookup(name)
	if err != nil {
		return 0, err
	}
	if predictions == nil && strings.HasPrefix(name, "predictions") {
		predictions = prefix(w.History, w.Requests.Len())
	}
	opts := []online.Option{online.WithSeed(seed), online.WithHorizon(w.Requests.Len()), online.WithPredictions(predictions)}
	if !blind {
		opts = append(opts, online.WithHistory(w.History))
	}
	return serveAll(ctx, given(build, opts...), w.Servers, w.Requests)
}

func matchingCost(ctx context.Context, requests, servers *kernel.Points) (float64, error) {
	costs, err := kernel.Between(requests, servers)
	if err != nil {
		return 0, err
	}
	best, err := hungarian.Solve(ctx, costs)
	if err != nil {
		return 0, err
	}
	return best.Cost, nil
}

// byAlgorithm fills a table with a row for each algorithm and a column for each scenario.
func byAlgorithm(l *lab, name string, trials int, columns []string, scenarios []scenario) error {
	t, names := l.table(name, append([]string{"Cost over the optimum"}, columns...)...), everyMatcher()
	for _, algorithm := range names {
		t.add(heading(algorithm))
	}
	for c, draw := range scenarios {
		values, err := ratios(l, names, trials, draw)
		if err != nil {
			return fmt.Errorf("%s: %w", columns[c], err)
		}
		for a, cell := range ratioCells(values) {
			t.rows[a] = append(t.rows[a], cell)
		}
	}
	return nil
}

func heading(algorithm string) string {
	name, _ := strings.CutSuffix(algorithm, noHistory)
	return "`" + name + "`" + algorithm[len(name):]
}

func ratioCells(values []float64) (cells []string) {
	for _, value := range values {
		cells = append(cells, figure(value, ""))
	}
	return cells
}

func costInCities(l *lab) error {
	cities, err := datasets.Dispatches()
	if err != nil {
		return err
	}
	chicago, err := chicagoDispatch()
	if err != nil {
		return err
	}
	var columns []string
	var scenarios []scenario
	for _, d := range append(cities, chicago) {
		shrink := func(p *kernel.Points) *kernel.Points { return prefix(p, p.Len()/pick(l, 1, 25)) }
		w := &bench.Workload{Servers: shrink(d.Servers), Requests: shrink(d.Requests), History: shrink(d.History)}
		columns = append(columns, d.Name)
		scenarios = append(scenarios, func(uint64) (*bench.Workload, *kernel.Points, error) { return w, nil, nil })
	}
	return byAlgorithm(l, "cost-cities", 1, columns, scenarios)
}

// chicagoDispatch takes drop-offs as servers, and pickups as requests and history, all at random.
func chicagoDispatch() (datasets.Dispatch, error) {
	const n = 1000
	d, rng := datasets.Dispatch{Name: "Chicago"}, synthetic.Rand(seed)
	pickups, err := datasets.Trips(datasets.ChicagoTrips, "pickup")
	if err != nil {
		return d, err
	}
	dropoffs, err := datasets.Trips(datasets.ChicagoTrips, "dropoff")
	if err != nil {
		return d, err
	}
	order := rng.Perm(pickups.Len())
	d.Requests, d.History = pickups.Select(order[:n]), pickups.Select(order[n:3*n])
	d.Servers = dropoffs.Select(rng.Perm(dropoffs.Len())[:n])
	return d, nil
}

func generated(kind string, n int) scenario {
	return func(seed uint64) (*bench.Workload, *kernel.Points, error) {
		w, err := bench.Generate(kind, n, seed)
		return w, nil, err
	}
}

func costOnGenerated(l *lab) error {
	var scenarios []scenario
	for _, kind := range bench.Kinds() {
		scenarios = append(scenarios, generated(kind, pick(l, 256, 30)))
	}
	return byAlgorithm(l, "cost-generated", 12, bench.Kinds(), scenarios)
}

func costAsSizeGrows(l *lab) error {
	const largestForSlowOnes = 1024
	names := []string{"greedy", "robust", "fair-bias", "hierarchical", "hst-greedy", "random-subtree", "priced", "soar"}
	t := l.table("cost-growth", "Dimensions", "n")
	for _, name := range names {
		t.header = append(t.header, heading(name))
	}
	sizes := []struct{ n, trials int }{{64, 100}, {256, 20}, {1024, 3}, {4096, 2}}
	for dim, kind := range []string{"line", "uniform", "cube"} {
		for _, size := range pick(l, sizes, sizes[:1]) {
			chosen := names
			if size.n > largestForSlowOnes {
				chosen = names[:len(names)-2]
			}
			values, err := ratios(l, chosen, size.trials, generated(kind, size.n))
			if err != nil {
				return err
			}
			values = append(values, slices.Repeat([]float64{math.NaN()}, len(names)-len(chosen))...)
			t.add(append([]string{count(dim + 1), count(size.n)}, ratioCells(values)...)...)
		}
	}
	return nil
}

// costAsErrorGrows predicts each request at its true place plus Gaussian noise.
func costAsErrorGrows(l *lab) error {
	names := []string{"robust", "lifted:robust", "predictions:robust"}
	t := l.table("cost-predictions", "Noise", heading(names[0]), heading(names[1]), heading(names[2]))
	for _, noise := range []float64{0, 0.01, 0.03, 0.1, 0.3, 1, 3} {
		values, err := ratios(l, names, 40, func(seed uint64) (*bench.Workload, *kernel.Points, error) {
			w, err := bench.Generate("uniform", pick(l, 256, 30), seed)
			if err != nil {
				return nil, nil, err
			}
			predictions, err := blur(w.Requests, noise, synthetic.Rand(^seed))
			return w, predictions, err
		})
		if err != nil {
			return err
		}
		t.add(append([]string{fmt.Sprint(noise)}, ratioCells(values)...)...)
	}
	return nil
}

func blur(points *kernel.Points, deviation float64, rng *rand.Rand) (*kernel.Points, error) {
	var coords []float64
	for i := range points.Len() {
		for _, x := range points.At(i) {
			coords = append(coords, x+float64(deviation*rng.NormFloat64()))
		}
	}
	return kernel.NewPoints(points.Metric(), points.Dim(), coords)
}
