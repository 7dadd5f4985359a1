package main

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/structured"
)

func TestStoredPeerTimesAreReusedAndStillChecked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "peers.json")
	l := newLab(t.Context(), options{quick: true, seed: 1, scale: 1, cap: time.Minute, peerTimes: path})
	c := structured.Sweep(1)[0]
	require.NoError(t, l.match.UnmarshalText([]byte("^"+c.Name+"$")))
	p, err := c.Problem(c.Size/40, 1)
	require.NoError(t, err)
	ours, err := l.certified(p)
	require.NoError(t, err)
	race := func(stored winner) ([]heat, error) {
		require.NoError(t, winners{fmt.Sprintf("%s n=%d seed=1", c.Name, c.Size/40): stored}.write(path))
		return l.heats(structured.Sweep(1))
	}

	heats, err := race(winner{"lap", 7, ours.Value})
	require.NoError(t, err)
	require.Len(t, heats, 1)
	assert.Equal(t, 7/heats[0].ours, heats[0].speedup())

	_, err = race(winner{"lap", 7, ours.Value * 0.999})
	assert.ErrorContains(t, err, "the optima differ")
}

func TestTheSpreadOfSpeedups(t *testing.T) {
	var heats []heat
	for _, ratio := range []float64{9, 8, 7, 6, 5, 4, 3, 2, 1, 0.5, 0.25} {
		heats = append(heats, heat{ours: 1, theirs: winner{Peer: "POT", Seconds: ratio}})
	}
	unconfirmed := heat{ours: 1, theirs: winner{Seconds: 3}}
	assert.Equal(t, []string{"11", "9", "1", "**0.250×**", "**0.500×**", "4.00×"}, spread(speedups(append(heats, unconfirmed))))
}

func TestSectionsAreChosenByName(t *testing.T) {
	chosen, err := chooseSections("sweep,cliffs,thin", "cliffs")
	require.NoError(t, err)
	require.Len(t, chosen, 2)
	assert.Equal(t, "thin", chosen[1].name)
	_, err = chooseSections("", "swep")
	assert.ErrorContains(t, err, `no section "swep"`)
}
