// Package datasets holds the inputs that tests and benchmarks share: public
// data with its known optima, and seeded families of cost matrices.
//
// The public data is read from the folder that package shareddata finds.
package datasets

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/kernel"
)

// A Problem is an assignment, or with masses a transport.
type Problem struct {
	Name           string
	Costs          kernel.Costs
	Supply, Demand []float64
	// Optimum is the known answer. Rounding is how far the true one may lie
	// from it, given the digits that were published.
	Optimum, Rounding float64
}

func dataPath(name string) string {
	return filepath.Join(shareddata.Dir(), "data", filepath.FromSlash(name))
}

func readText(name string) (string, error) {
	content, err := os.ReadFile(dataPath(name))
	if err != nil {
		return "", fmt.Errorf("%w; set ONMATCH_SHARED to the folder of the data sets", err)
	}
	return string(content), nil
}

// readNumbers reads a file of numbers, separated by white space or commas.
func readNumbers(name string) ([]float64, error) {
	text, err := readText(name)
	if err != nil {
		return nil, err
	}
	return parseNumbers(name, text)
}

func parseNumbers(name, text string) ([]float64, error) {
	var numbers []float64
	for field := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		number, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		numbers = append(numbers, number)
	}
	if len(numbers) < 2 {
		return nil, fmt.Errorf("%w: %s holds no data", kernel.ErrInvalid, name)
	}
	return numbers, nil
}

// Numbers reads all the numbers of a data set, after its header.
func Numbers(name, header string) ([]float64, error) {
	text, err := readText(name)
	if err != nil {
		return nil, err
	}
	return parseNumbers(name, strings.TrimPrefix(text, header))
}
