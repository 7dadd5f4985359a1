package online

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// Combined returns an algorithm that simulates all of parts and follows one at a
// time, as in Lemma 9 of "Online Metric Matching: Beyond the Worst Case".
//
// It starts with the first, and follows a part while that part's own total is
// within a budget. Otherwise it doubles the budget and turns to the next. In a
// metric, every run with q parts costs at most 2^(q+1) + 1 times the cheapest
// of them: 9 times for two.
//
// Each part gets the same options, so it makes the choices that it would make
// alone. A part that fails on a request which another serves is dropped. It
// refuses a cost table.
func Combined(parts ...Constructor) Constructor {
	return func(ctx context.Context, servers *kernel.Points, opts ...Option) (Matcher, error) {
		return algorithm{name: "combined", newRule: func(ctx context.Context, s *setup) (rule, error) {
			return newCombined(ctx, s, parts)
		}}.build(ctx, servers, opts)
	}
}

type combined struct {
	parts    []*simulation
	choices  []int // by part: its server for the current request, or -1
	followed int
	budget   float64  // 0 until every total is positive
	servers  *handout // the proxies are the free servers of the followed part
}

func newCombined(ctx context.Context, s *setup, parts []Constructor) (rule, error) {
	if len(parts) == 0 {
		return nil, fmt.Errorf("%w: there is no algorithm to combine", kernel.ErrInvalid)
	}
	if err := s.needDistances(); err != nil {
		return nil, err
	}
	c := &combined{choices: make([]int, len(parts)), servers: newHandout(s.servers)}
	for _, construct := range parts {
		part, err := newSimulation(ctx, construct, s.servers, s.opts)
		if err != nil {
			return nil, err
		}
		c.parts = append(c.parts, part)
	}
	return c, nil
}

func (c *combined) serve(ctx context.Context, request []float64) (int, error) {
	nearest, err := c.servers.best(request)
	if err != nil {
		return 0, err
	}
	served, err := c.askParts(ctx, request)
	if err != nil {
		return 0, err
	}
	if !served {
		return c.servers.give(-1, nearest, request), nil
	}
	if next := c.withinBudget(); next != c.followed {
		c.switchTo(context.WithoutCancel(ctx), next)
	}
	return c.servers.give(c.choices[c.followed], nearest, request), nil
}

// askParts gives the request to every part, and reports whether any served it.
// Once one has, there is no way back, so the rest cannot be cancelled.
func (c *combined) askParts(ctx context.Context, request []float64) (served bool, err error) {
	for i, part := range c.parts {
		c.choices[i] = -1
		if part == nil {
			continue
		}
		choice, err := part.serve(ctx, request)
		switch {
		case err == nil && !served:
			c.choices[i], served, ctx = choice, true, context.WithoutCancel(ctx)
		case err == nil:
			c.choices[i] = choice
		case !served && !errors.Is(err, kernel.ErrInfeasible):
			return false, err
		}
	}
	for i, choice := range c.choices {
		if served && choice < 0 {
			c.parts[i] = nil
		}
	}
	return served, nil
}

// withinBudget raises the budget as needed, and returns the part to follow.
func (c *combined) withinBudget() int {
	if c.budget == 0 {
		c.budget = math.Inf(1)
		for _, part := range c.parts {
			if part != nil {
				c.budget = min(c.budget, part.total)
			}
		}
	}
	next := c.followed
	for c.parts[next] == nil || c.parts[next].total > c.budget {
		next, c.budget = (next+1)%len(c.parts), 2*c.budget
	}
	return next
}

// switchTo pairs the servers that a part had free before this request with the
// truly free ones, at least cost.
func (c *combined) switchTo(ctx context.Context, next int) {
	all := c.servers.servers
	// In a metric, a server that is free on both sides may as well be its own partner.
	stays := all.Metric().IsMetric()
	partnerOf := make([]int, all.Len())
	fill(partnerOf, -1)
	var proxies, servers []int
	for j := range partnerOf {
		isProxy, isFree := !c.parts[next].taken[j] || j == c.choices[next], !c.servers.taken[j]
		if isProxy && isFree && stays {
			partnerOf[j] = j
			continue
		}
		if isProxy {
			proxies = append(proxies, j)
		}
		if isFree {
			servers = append(servers, j)
		}
	}
	// The request must be served by now. If the total overflows, the proxies
	// stay without partners and their requests get the nearest free server.
	if columnOf, err := assign(ctx, all.Select(proxies), all.Select(servers)); err == nil {
		for row, column := range columnOf {
			if column >= 0 {
				partnerOf[proxies[row]] = servers[column]
			}
		}
	}
	c.followed = next
	c.servers.pair(partnerOf)
}
