package datasets

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/kernel"
)

// A Case is a small input of a kind that breaks solvers, with its answer.
type Case struct {
	Name, Kind, About string

	// Assignments and transports.
	Cost           []Floats
	Maximize       bool
	Supply, Demand Floats

	// Distances, from each of A to each of B.
	Metric string
	A, B   []Floats

	Want struct {
		Cost      float64
		Distances []Floats
		Error     string
	}
}

// WantedError returns the kind of error that the case must give, or nil.
func (c *Case) WantedError() error {
	return map[string]error{
		"invalid":    kernel.ErrInvalid,
		"infeasible": kernel.ErrInfeasible,
		"unbalanced": kernel.ErrUnbalanced,
	}[c.Want.Error]
}

// Matrix returns a copy of the case's costs.
func (c *Case) Matrix() (*kernel.Matrix, error) {
	if len(c.Cost) == 0 {
		return kernel.NewMatrix(0, 0)
	}
	return Fill(len(c.Cost), len(c.Cost[0]), func(i, j int) float64 { return c.Cost[i][j] })
}

// Floats is a JSON list of numbers that may also hold "inf", "-inf" and "nan".
type Floats []float64

// UnmarshalJSON implements [json.Unmarshaler].
func (f *Floats) UnmarshalJSON(data []byte) error {
	var items []json.RawMessage
	if err := json.Unmarshal(data, &items); err != nil {
		return err
	}
	*f = make(Floats, len(items))
	for i, item := range items {
		number, err := strconv.ParseFloat(strings.Trim(string(item), `"`), 64)
		if err != nil {
			return err
		}
		(*f)[i] = number
	}
	return nil
}

// Cases returns the cases of one kind: "assignment", "transport" or "distance".
func Cases(kind string) ([]Case, error) {
	folder := filepath.Join(shareddata.Dir(), "cases")
	paths, err := filepath.Glob(filepath.Join(folder, "*.json"))
	if err != nil {
		return nil, err
	}
	var cases []Case
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		c := Case{Name: strings.TrimSuffix(filepath.Base(path), ".json")}
		if err := json.Unmarshal(content, &c); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if c.Kind == kind {
			cases = append(cases, c)
		}
	}
	if len(cases) == 0 {
		return nil, fmt.Errorf("%s holds no case of the kind %q", folder, kind)
	}
	return cases, nil
}
