package datasets

import (
	"fmt"

	"github.com/onmatch/onmatch/kernel"
)

// MNIST returns five transports between images of digits, as published by
// Dong, Gao, Peng, Razenshteyn and Sawlani.
func MNIST() ([]Problem, error) {
	var problems []Problem
	for i, optimum := range []float64{30579383, 24935941, 28361475, 13584214, 37182080} {
		name := fmt.Sprintf("mnist_%d", i)
		numbers, err := readNumbers("transport/" + name + ".txt")
		if err != nil {
			return nil, err
		}
		rows, cols, rest := int(numbers[0]), int(numbers[1]), numbers[2:]
		if rows < 0 || cols < 0 || len(rest) != rows+cols+rows*cols {
			return nil, fmt.Errorf("%w: %s has %d numbers for %d × %d", kernel.ErrInvalid, name, len(rest), rows, cols)
		}
		costs, err := kernel.WrapMatrix(rows, cols, rest[rows+cols:])
		if err != nil {
			return nil, err
		}
		problems = append(problems, Problem{
			Name: name, Costs: costs, Supply: rest[:rows:rows], Demand: rest[rows : rows+cols : rows+cols], Optimum: optimum,
		})
	}
	return problems, nil
}

const (
	dotmarkSide   = 32
	dotmarkPixels = dotmarkSide * dotmarkSide
)

// DOTmark returns transports between 32 × 32 images of the benchmark by
// Schrieber, Schuhmacher and Gottschlich: one pair with fractional masses under
// three metrics, as used by Zanetti and Gondzio, and one with whole masses.
func DOTmark() ([]Problem, error) {
	fractions, err := readMasses("dotmark_class_1_prob_1_res_32.txt", 2*dotmarkPixels)
	if err != nil {
		return nil, err
	}
	supply, demand := fractions[:dotmarkPixels:dotmarkPixels], fractions[dotmarkPixels:]
	for j := range demand {
		demand[j] = -demand[j]
	}
	from, err := readMasses("dotmark_data32_1001.csv", dotmarkPixels)
	if err != nil {
		return nil, err
	}
	to, err := readMasses("dotmark_data32_1002.csv", dotmarkPixels)
	if err != nil {
		return nil, err
	}

	const thirdDecimal = 5e-4
	var problems []Problem
	for _, known := range []struct {
		metric kernel.Metric
		Problem
	}{
		{kernel.Manhattan, Problem{Supply: supply, Demand: demand, Optimum: 340.544, Rounding: thirdDecimal}},
		{kernel.Euclidean, Problem{Supply: supply, Demand: demand, Optimum: 287.419, Rounding: thirdDecimal}},
		{kernel.Chebyshev, Problem{Supply: supply, Demand: demand, Optimum: 251.378, Rounding: thirdDecimal}},
		{kernel.SqEuclidean, Problem{Supply: from, Demand: to, Optimum: 642064623}},
	} {
		known.Name = "DOTmark " + known.metric.Name()
		if known.Costs, err = pixelCosts(known.metric); err != nil {
			return nil, err
		}
		problems = append(problems, known.Problem)
	}
	return problems, nil
}

func readMasses(name string, count int) ([]float64, error) {
	masses, err := readNumbers("transport/" + name)
	if err == nil && len(masses) != count {
		return nil, fmt.Errorf("%w: %s has %d masses, not %d", kernel.ErrInvalid, name, len(masses), count)
	}
	return masses, err
}

func pixelCosts(metric kernel.Metric) (kernel.Costs, error) {
	var coords []float64
	for k := range dotmarkPixels {
		coords = append(coords, float64(k%dotmarkSide), float64(k/dotmarkSide))
	}
	pixels, err := kernel.NewPoints(metric, 2, coords)
	if err != nil {
		return nil, err
	}
	return kernel.Between(pixels, pixels)
}
