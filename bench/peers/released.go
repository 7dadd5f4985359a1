package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/onmatch/onmatch/bench/internal/probe"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/structured"
	"github.com/onmatch/onmatch/kernel"
)

// releasedLimit stops one run of either commit.
const releasedLimit = 40 * time.Second

// A rematch is a table that sets this tree against the released commit.
type rematch struct {
	lab      *lab
	table    *table
	programs []string // this tree's probe, then the released commit's
	err      error    // of all the rows that failed
}

func (l *lab) rematch(name string, fill func(*rematch) error) error {
	programs, done, err := l.buildProbes(true)
	if err != nil {
		return err
	}
	defer done()
	m := &rematch{lab: l, programs: programs}
	m.table = l.table(name, "Work", "Shape", "Released", "Now", "Speed-up", "Cost over the released")
	err = fill(m)
	return errors.Join(err, m.err)
}

// standardSection shows whether ordinary inputs have become slower.
func standardSection(l *lab) error {
	return l.rematch("released-standard", func(m *rematch) error {
		for _, n := range []int{10, 100} {
			m.draw(familySeries(datasets.UniformReals, true), n)
		}
		n := pick(l, 1000, 40)
		for _, family := range append(datasets.Families(), datasets.MacholWien) {
			m.draw(familySeries(family, true), n)
		}
		for _, c := range structured.Cliffs() {
			if c.Name == "product-wide" {
				m.draw(caseSeries("assignment, `product-wide`", c), n)
			}
		}
		m.draw(familySeries(datasets.Euclidean, false), 3*n)
		m.draw(familySeries(datasets.Clustered, false), 3*n)
		m.draw(uniformRun("greedy", 1, ""), 10*n)
		m.draw(uniformRun("robust", 1, ""), 2*n)
		m.draw(uniformRun("permutation", 1, ""), n)
		m.draw(uniformRun("soar", 1, ""), n/5)
		return m.transports()
	})
}

func (m *rematch) transports() error {
	dotmark, dotmarkErr := datasets.DOTmark()
	mnist, mnistErr := datasets.MNIST()
	weighted, err := datasets.WeightedPoints(kernel.Euclidean, pick(m.lab, 2000, 40), seed)
	if err := errors.Join(dotmarkErr, mnistErr, err); err != nil {
		return err
	}
	for _, p := range slices.Concat(pick(m.lab, dotmark, nil), mnist[:1], []datasets.Problem{weighted}) {
		matrix, err := kernel.Materialize(m.lab.ctx, p.Costs, 1)
		if err != nil {
			return err
		}
		m.add("transport, "+p.Name, probe.Offline(probe.Transport, matrix, p.Supply, p.Demand))
	}
	m.add("transport, "+weighted.Name+", from points", probe.Offline(probe.Transport, weighted.Costs, weighted.Supply, weighted.Demand))
	return nil
}

// largeSection has real maps and large inputs.
func largeSection(l *lab) error {
	return l.rematch("released-large", func(m *rematch) error {
		for _, c := range []struct {
			series
			n int
		}{
			{newYorkAssignment, 18_000},
			{newYorkTransport, 18_000},
			{caseSeries("transport, points on a line", structured.Line), 8000},
			{caseSeries("transport, smooth images", structured.Images), 128 * 128},
			{neighbours, 10_000},
			{newYorkPriced, 4000},
			{uniformFairBias, 4000},
			{newYorkFairBias, 4000},
		} {
			m.draw(c.series, pick(l, c.n, c.n/100))
		}
		cities, err := datasets.Dispatches()
		for _, d := range cities {
			m.add("`priced`, "+d.Name, probe.Online("priced", d.Servers, pick(l, d.Requests, prefix(d.Requests, 5)), d.History))
		}
		return errors.Join(err, m.roads())
	})
}

// roads gives the released commit only the first few requests. It searches the
// whole network for each, so its time is scaled up to them all.
func (m *rematch) roads() error {
	task := roadTask(pick(m.lab, 1000, 160))
	first := task
	first.From = task.From[:task.Rows/25]
	sample, err := m.lab.probe(first, releasedLimit, m.programs...)
	if err != nil {
		return err
	}
	whole, err := m.lab.probe(task, releasedLimit, m.programs[0])
	if err != nil {
		return err
	}
	now, released := whole[0], sample[1]
	released.Fastest *= float64(len(task.From)) / float64(len(first.From))
	now.Value = sample[0].Value
	m.row("`greedy`, a road grid of "+count(task.Nodes)+" nodes", task, now, released)
	return nil
}

func (m *rematch) draw(s series, n int) {
	if task, err := s.task(n); err != nil {
		m.fail(s.name, err)
	} else {
		m.add(s.name, task)
	}
}

func (m *rematch) add(name string, task probe.Task) {
	runners, err := m.lab.probe(task, releasedLimit, m.programs...)
	if err != nil {
		m.fail(name, err)
		return
	}
	m.row(name, task, runners[0], runners[1])
}

func (m *rematch) row(name string, task probe.Task, now, released *runner) {
	cost := ""
	switch {
	case now.capped || released.capped:
	case task.IsOffline():
		m.fail(name, agree("the released commit", released.Value, now.Value))
	default:
		cost = fmt.Sprintf("%.3f", now.Value/released.Value)
	}
	ratio := speedup(released.Fastest / now.Fastest)
	switch {
	case now.capped && released.capped:
		ratio = "–"
	case now.capped:
		ratio = "under " + ratio
	}
	m.table.add(name, count(task.Rows)+" × "+count(task.Cols), atLeast(released.capped, duration(released.Fastest)),
		atLeast(now.capped, duration(now.Fastest)), atLeast(released.capped && !now.capped, ratio), cost)
}

func (m *rematch) fail(name string, err error) {
	if err != nil {
		m.err = errors.Join(m.err, fmt.Errorf("%s: %w", name, err))
	}
}
