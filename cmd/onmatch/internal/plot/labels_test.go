package plot

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg"

	"github.com/onmatch/onmatch/internal/base/seeds"
)

func TestLabelsCoverNothing(t *testing.T) {
	rng, chart := seeds.NewRand(1), newChart("x", "y", interval{-1, 1}, interval{-1, 1})
	area := mapArea(chart, vg.Point{X: 600, Y: 540})
	for spread, least := range map[float64]int{0: 8, 0.1: 15, 2: mostLabelled} {
		var wanted labels
		var points []point
		var covered []vg.Rectangle
		for k := range mostLabelled {
			p := point{spread * (rng.Float64() - 0.5), spread * (rng.Float64() - 0.5)}
			wanted, points = append(wanted, label{text: fmt.Sprint("cab ", k), at: p}), append(points, p)
			covered = append(covered, moved(around(3, 3), onPaper(&area, chart, p)))
		}
		placed := wanted.arrange(area, chart, 3, points, lines{})
		assert.GreaterOrEqual(t, len(placed), least)
		for _, l := range placed {
			box := moved(l.box, onPaper(&area, chart, l.at))
			require.True(t, area.Contains(box.Min) && area.Contains(box.Max))
			for _, other := range covered {
				require.True(t, box.Max.X <= other.Min.X || other.Max.X <= box.Min.X || box.Max.Y <= other.Min.Y || other.Max.Y <= box.Min.Y)
			}
			covered = append(covered, box)
		}
	}
}

func TestAPNGNumbersTheIDsThatItCannotDraw(t *testing.T) {
	ids := []string{"Zoe\u0308", "Иван", "東京", "ليلى", "מונית", "cab 🚕", "", strings.Repeat("a", 30) + "7"}
	const short = "aaaaaaaaaaa…aaaaaaaaa7"
	for format, want := range map[Format][]string{
		PNG: {"Zoë", "Иван", "#12", "#13", "#14", "#15", "16", short},
		SVG: {"Zoë", "Иван", "東京", "ليلى", "מונית", "cab 🚕", "16", short},
	} {
		p := &page{format: format}
		for k := range ids {
			assert.Equal(t, want[k], p.name(names{ids, func(k int) int { return k + 10 }}, k))
		}
		assert.Equal(t, format == PNG, len(p.notes) == 1)
	}
}
