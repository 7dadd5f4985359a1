package structured

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/onmatch/onmatch/kernel"
)

func TestTheSweepMakesEveryChoiceUnderDistinctNames(t *testing.T) {
	names, words := map[string]bool{}, map[string]int{}
	for _, c := range Sweep(1) {
		assert.False(t, names[c.Name], c.Name)
		names[c.Name] = true
		for word := range strings.SplitSeq(c.Name, "/") {
			words[word]++
		}
	}
	assert.GreaterOrEqual(t, len(names), 200)
	for word := range strings.FieldsSeq(`clean noise odd square wide tall very-wide very-tall thin-wide thin-tall
		matrix sparse own points-euclidean points-sqeuclidean points-manhattan points-chebyshev points-great-circle
		unit tiny large offset whole min max assign transport-equal transport-random transport-whole`) {
		assert.GreaterOrEqual(t, words[word], 3, word)
	}
}

func TestASeedFixesAProblemAtAnySize(t *testing.T) {
	for _, c := range slices.Concat(Sweep(1), Cliffs(), Thin(), []Case{Line, Images, Neighbours}) {
		for _, n := range []int{1, 2, 13} {
			first, err := c.Problem(n, 1)
			require.NoError(t, err)
			again, err := c.Problem(n, 1)
			require.NoError(t, err)
			assert.Equal(t, numbers(first), numbers(again), c.Name)
		}
	}
	one, err := Line.Problem(5, 1)
	require.NoError(t, err)
	other, err := Line.Problem(5, 2)
	require.NoError(t, err)
	assert.NotEqual(t, numbers(one), numbers(other))
}

func numbers(p Problem) []float64 {
	all := slices.Concat(p.Supply, p.Demand)
	rows, cols := p.Costs.Dims()
	for i := range rows {
		all = append(all, p.Costs.Row(i, make([]float64, cols))...)
	}
	return all
}

func TestNearPairsAgreeWithSorting(t *testing.T) {
	const k = 5
	for _, draw := range []layout{scattered(4), lattice} {
		rows, cols := draw(frame{namedRand("", 1), 70, 90})
		among := func(p place, others []place, index int) bool {
			closer := 0
			for j, q := range others {
				if byDistance(neighbour{j, squaredDistance(p, q)}, neighbour{index, squaredDistance(p, others[index])}) < 0 {
					closer++
				}
			}
			return closer < k
		}
		var want []kernel.Entry
		for i, p := range rows {
			for j, q := range cols {
				if among(p, cols, j) || among(q, rows, i) {
					want = append(want, kernel.Entry{Row: i, Column: j, Cost: squaredDistance(p, q)})
				}
			}
		}
		assert.ElementsMatch(t, want, nearPairs(rows, cols, k))
	}
}

// A Gaussian blur of white noise leaves a deviation of 1/(2σ√π).
func TestImagesHaveTheStatedContrast(t *testing.T) {
	p, err := Images.Problem(256*256, 1)
	require.NoError(t, err)
	logs := make([]float64, len(p.Supply))
	for k, mass := range p.Supply {
		logs[k] = math.Log(mass)
	}
	assert.InEpsilon(t, 25/(2*8*math.SqrtPi), stat.StdDev(logs, nil), 0.2)
}
