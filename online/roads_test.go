package online

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/base/roads"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
	"github.com/onmatch/onmatch/online/delay"
)

// streets is a road grid whose blocks have so many different lengths.
func streets(side, lengths int, oneWay bool, power float64) space {
	return func(rng *rand.Rand) func(int) *kernel.Points {
		metric := must(synthetic.Streets(side, oneWay, func() float64 { return 1 + float64(rng.IntN(lengths))/float64(lengths) }))
		return lattice(must(metric.Pow(power)), 1, side*side)(rng)
	}
}

// fresh returns the same points with nothing remembered.
func fresh(p *kernel.Points) *kernel.Points { return first(p, p.Len()) }

func TestStoppingEarlyChangesNoAnswer(t *testing.T) {
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		for _, n := range []int{40, 300} { // on either side of the size for which robust keeps lists
			servers, requests, history := draw(n), draw(n), draw(n/4)
			whole := fresh(servers)
			for i := range n {
				require.NoError(t, roads.Await(t.Context(), whole, requests.At(i)))
			}
			for _, name := range []string{"greedy", "robust", "permutation", "priced"} {
				want, _ := run(t, must(Lookup(name)), whole, requests, WithHistory(history))
				got, _ := run(t, must(Lookup(name)), fresh(servers), requests, WithHistory(history))
				require.Equal(t, want, got, "%s, n = %d", name, n)
			}
		}
	}, map[string]space{
		"all ties": streets(40, 1, false, 1), "some ties": streets(40, 4, false, 1), "uneven": streets(40, 999, false, 1),
		"one-way": streets(40, 7, true, 1), "root": streets(40, 3, false, 0.5), "squared": streets(40, 3, false, 2),
	})
}

func TestARequestSearchesOnlyItsNeighbourhood(t *testing.T) {
	const side = 200
	draw := streets(side, 999, false, 1)(synthetic.Rand(1))
	for name, sizes := range map[string][]int{"greedy": {200}, "robust": {200, 1000}, "priced": {1000}} {
		for _, n := range sizes {
			servers := draw(n)
			m := must(must(Lookup(name))(t.Context(), servers, WithHistory(draw(100)), WithHorizon(100)))
			serveAll(t, m, servers, draw(1)) // The first prices take a search for each type.
			network := roads.Of(servers).Network()
			before := network.Visited()
			serveAll(t, m, servers, draw(leastLife-2))
			require.Less(t, network.Visited()-before, int64(leastLife*side*side/8), "%s, n = %d", name, n)
		}
	}
}

// A lookout is a context that notes the most nodes visited between two looks at it.
type lookout struct {
	context.Context
	network    *roads.Network
	last, most int64
}

func (l *lookout) Err() error {
	now := l.network.Visited()
	l.last, l.most = now, max(l.most, now-l.last)
	return nil
}

func TestEveryRoadSearchCanBeCancelled(t *testing.T) {
	const side, n = 100, 12
	for _, oneWay := range []bool{false, true} {
		draw := streets(side, 999, oneWay, 1)(synthetic.Rand(1))
		between := func(rows, cols int) kernel.Costs { return must(kernel.Between(draw(rows), draw(cols))) }
		jobs := map[string]func(ctx context.Context){
			"wide":        func(ctx context.Context) { must(hungarian.Solve(ctx, between(n, 2*n))) },
			"tall":        func(ctx context.Context) { must(hungarian.Solve(ctx, between(2*n, n))) },
			"transport":   func(ctx context.Context) { must(lpflow.Solve(ctx, between(n, 2*n), nil, nil)) },
			"materialize": func(ctx context.Context) { must(kernel.Materialize(ctx, between(n, n), 1)) },
		}
		for _, name := range Names() {
			if strings.Contains(name, "+") || strings.HasPrefix(name, "predictions") {
				continue // They finish a request once one of their parts has served it.
			}
			jobs[name] = func(ctx context.Context) {
				m, err := must(Lookup(name))(ctx, draw(n), WithHistory(draw(n)), WithPredictions(draw(n)))
				if name == "hierarchical" {
					return // It needs coordinates.
				}
				require.NoError(t, err)
				for range n {
					must(m.Match(ctx, draw(1).At(0)))
				}
			}
		}
		for _, name := range delay.Names() {
			jobs["delay "+name] = func(ctx context.Context) {
				places := draw(n)
				m := must(delay.New(ctx, name, places, delay.WithWindow(3)))
				for i := range n {
					must(m.Submit(ctx, delay.Request{Time: float64(i), Place: places.At(i)}))
				}
				must(m.Advance(ctx, 1e9))
			}
		}
		for name, job := range jobs {
			t.Run(fmt.Sprint(name, " one-way ", oneWay), func(t *testing.T) {
				network := roads.Of(draw(1)).Network()
				ctx := &lookout{Context: t.Context(), network: network, last: network.Visited()}
				job(ctx)
				require.NoError(t, ctx.Err())
				require.Less(t, ctx.most, int64(side*side/5))
			})
		}
	}
}
