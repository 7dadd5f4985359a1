package kernel

import (
	"fmt"
	"math"
)

// NewTable returns the metric in which a request's place is a row of costs and
// a server's place is a column. It keeps the matrix. +Inf forbids a pair, as
// does -Inf for a matcher that maximises.
func NewTable(costs *Matrix) (Metric, error) {
	if costs == nil {
		return Metric{}, fmt.Errorf("%w: the table is nil", ErrInvalid)
	}
	t := &table{costs: costs}
	for i := 0; i < costs.rows && costs.cols > 0; i++ {
		for j, c := range costs.Row(i, nil) {
			if math.IsNaN(c) {
				return Metric{}, fmt.Errorf("%w: the cost at row %d, column %d is NaN", ErrInvalid, i, j)
			}
			t.hasNegative = t.hasNegative || c < 0
		}
	}
	return Metric{nodes: t}, nil
}

type table struct {
	costs       *Matrix
	hasNegative bool
}

func (*table) name() string                      { return "table" }
func (*table) symmetric() bool                   { return false }
func (t *table) places() (requests, servers int) { return t.costs.Dims() }

func (t *table) towards(servers []int) nodeCosts {
	c := &tableColumns{costs: t.costs, columns: servers}
	for j, column := range servers {
		if column >= t.costs.cols {
			c.err = fmt.Errorf("%w: server %d is column %d of a table with %d columns", ErrInvalid, j, column, t.costs.cols)
			break
		}
	}
	return c
}

type tableColumns struct {
	costs   *Matrix
	columns []int
	err     error // why these places cannot be servers
}

func (c *tableColumns) at(request, j int) float64 { return c.costs.At(request, c.columns[j]) }

func (c *tableColumns) row(dst []float64, request int) {
	row := c.costs.Row(request, nil)
	for j, column := range c.columns {
		dst[j] = row[column]
	}
}
