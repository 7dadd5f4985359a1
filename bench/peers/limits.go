package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/onmatch/onmatch/asm"
	"github.com/onmatch/onmatch/bench/internal/loops"
)

// limitsSection sets each hot loop against the most that the machine gives of its resource.
func limitsSection(l *lab) error {
	rows := pick(l, 16_384, 16) // 268 MB, well past the last cache
	peaks := map[loops.Resource]float64{}
	t := l.table("peaks", "Resource", "Measured by", "Billions a second")
	for _, loop := range yardsticks(8 * rows * loops.Width) {
		r, err := l.solve(repeated(loop))
		if err != nil {
			return err
		}
		peaks[loop.Resource] = r.Value / r.Seconds
		t.add(string(loop.Resource), loop.Name, figure(peaks[loop.Resource]/1e9, ""))
	}

	t = l.table("loops", slices.Concat([]string{"Loop", "Billions a second of"}, asm.Levels(), []string{"Best over generic", "Share of peak"})...)
	for _, loop := range loops.All(rows) {
		seconds, work, err := l.atEachLevel(repeated(loop))
		if err != nil {
			return err
		}
		row := []string{loop.Name, string(loop.Resource)}
		for _, s := range seconds {
			row = append(row, figure(work/s/1e9, ""))
		}
		best := seconds[len(seconds)-1]
		peak := cmp.Or(peaks[loop.Resource], math.NaN())
		t.add(append(row, speedup(seconds[0]/best), figure(100*work/best/peak, "%"))...)
	}
	return nil
}

// repeated runs a loop for long enough to time, and returns the work done.
func repeated(loop loops.Loop) func() (float64, error) {
	runs := math.Ceil(1e6 / loop.Work)
	return func() (float64, error) {
		for range int(runs) {
			loop.Run()
		}
		return runs * loop.Work, nil
	}
}
