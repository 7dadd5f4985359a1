package datasets

import (
	"fmt"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// ninthDecimal is the rounding of an optimum that is known to nine decimals.
const ninthDecimal = 1e-9

// ORLibrary returns the five assignments of Beasley's OR-Library.
func ORLibrary() ([]Problem, error) {
	var problems []Problem
	for i, optimum := range []float64{305, 475, 626, 804, 991} {
		name := fmt.Sprintf("assign%d00", i+1)
		numbers, err := readNumbers("assignment/" + name + ".txt")
		if err != nil {
			return nil, err
		}
		n := int(numbers[0])
		costs, err := kernel.WrapMatrix(n, n, numbers[1:])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		problems = append(problems, Problem{Name: name, Costs: costs, Optimum: optimum})
	}
	return problems, nil
}

// TSPLIB returns two point sets of Reinelt's TSPLIB as assignments, from the
// odd-numbered points to the even-numbered.
func TSPLIB() ([]Problem, error) {
	problems := []Problem{
		{Name: "pr1002", Optimum: 121899.154465119, Rounding: ninthDecimal},
		{Name: "pcb3038", Optimum: 70890.289535565, Rounding: ninthDecimal},
	}
	for i := range problems {
		points, err := TSPLIBPoints(problems[i].Name)
		if err != nil {
			return nil, err
		}
		var sides [2][]int
		for k := range points.Len() {
			sides[k%2] = append(sides[k%2], k)
		}
		if problems[i].Costs, err = kernel.Between(points.Select(sides[0]), points.Select(sides[1])); err != nil {
			return nil, err
		}
	}
	return problems, nil
}

// TSPLIBPoints returns the points of "pr1002" or "pcb3038", with unrounded
// Euclidean distances.
func TSPLIBPoints(name string) (*kernel.Points, error) {
	text, err := readText("points/" + name + ".tsp")
	if err != nil {
		return nil, err
	}
	_, text, _ = strings.Cut(text, "NODE_COORD_SECTION")
	text, _, _ = strings.Cut(text, "EOF")
	numbers, err := parseNumbers(name, text)
	if err != nil {
		return nil, err
	}
	var coords []float64
	for i, number := range numbers {
		if i%3 != 0 { // A line is the point's number, x and y.
			coords = append(coords, number)
		}
	}
	return kernel.NewPoints(kernel.Euclidean, 2, coords)
}
