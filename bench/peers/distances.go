package main

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// distancesSection builds Euclidean distance matrices. Both sides allocate the result.
func distancesSection(l *lab) error {
	n := pick(l, 2000, 50)
	s := newStandings(l, "distances", count(n)+" × "+count(n), "SciPy `cdist`")
	for _, dim := range []int{2, 16, 128} {
		rows, cols, err := synthetic.Cube(synthetic.Rand(seed), dim).Pair(kernel.Euclidean, n)
		if err != nil {
			return err
		}
		costs, err := kernel.Between(rows, cols)
		if err != nil {
			return err
		}
		var matrix *kernel.Matrix
		ours, _, err := l.atEachLevel(distanceMatrix(l, costs, &matrix))
		if err != nil {
			return err
		}
		total := 0.0
		for i := range n {
			total += floats.Sum(matrix.Row(i, nil))
		}
		scipy, err := l.rival("scipy_distances", args{"rows": rows, "cols": cols}, total)
		if err != nil {
			return err
		}
		s.add(fmt.Sprint(dim, " dimensions"), []float64{scipy}, ours)
	}

	// No way of computing a matrix beats writing it once.
	matrix, err := kernel.NewMatrix(n, n)
	if err != nil {
		return err
	}
	floor, err := l.time(func() error {
		for i := 1; i < n; i++ {
			copy(matrix.Row(i, nil), matrix.Row(0, nil))
		}
		return nil
	})
	l.table("distances-floor", "The limit that memory sets", "Time", "Bandwidth").add(
		"fill a matrix of that size with copies of one row", duration(floor), figure(8*float64(n*n)/floor/1e9, " GB/s"))
	return err
}

// distanceMatrix returns the work of storing costs, on as many threads as are
// allowed. Its value is one entry, and it leaves the whole in *matrix.
func distanceMatrix(l *lab, costs kernel.Costs, matrix **kernel.Matrix) func() (float64, error) {
	return func() (_ float64, err error) {
		if *matrix, err = kernel.Materialize(l.ctx, costs, 0); err != nil {
			return 0, err
		}
		rows, cols := costs.Dims()
		return (*matrix).At(rows-1, cols-1), nil
	}
}
