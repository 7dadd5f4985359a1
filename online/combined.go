package online

import (
	"context"
	"fmt"
	"math"

	"github.com/onmatch/onmatch/kernel"
)

// Combined returns an algorithm that simulates all of parts and follows one at a
// time, as in Lemma 9 of "Online Metric Matching: Beyond the Worst Case".
//
// It starts with the first, and follows a part while that part's own total is
// within a budget. Otherwise it multiplies the budget by γ and turns to the next.
// [WithGamma] sets γ. In a metric, every run with q parts costs at most
// 2γ^q/(γ−1) + 1 times the cheapest of them: 9 times for q = γ = 2.
//
// Each part gets the same options, so it makes the choices that it would make
// alone. A part that fails on a request which another serves is dropped. It
// refuses a cost table.
func Combined(parts ...Constructor) Constructor {
	return algorithm{name: "combined", newRule: func(ctx context.Context, s *setup) (rule, error) {
		return newCombined(ctx, s, parts)
	}}.constructor()
}

type combined struct {
	panel
	gamma    float64
	followed int
	budget   float64  // 0 until every total is positive
	servers  *handout // the proxies are the free servers of the followed part
}

func newCombined(ctx context.Context, s *setup, parts []Constructor) (rule, error) {
	if len(parts) == 0 {
		return nil, fmt.Errorf("%w: there is no algorithm to combine", kernel.ErrInvalid)
	}
	if !(s.gamma > 1) || math.IsInf(s.gamma, 1) {
		return nil, fmt.Errorf("%w: the combiner's gamma is %v, and must be finite and above 1", kernel.ErrInvalid, s.gamma)
	}
	all, err := newPanel(ctx, s, parts...)
	if err != nil {
		return nil, err
	}
	return &combined{panel: all, gamma: s.gamma, servers: newHandout(ctx, s.servers)}, nil
}

func (c *combined) serve(ctx context.Context, request []float64) (int, error) {
	nearest, err := c.servers.best(ctx, request)
	if err != nil {
		return 0, err
	}
	served, err := c.ask(ctx, request)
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

// leastBudget is the smallest normal float. A smaller one may not grow when multiplied.
const leastBudget = 0x1p-1022

// withinBudget raises the budget as needed, and returns the part to follow.
func (c *combined) withinBudget() int {
	cheapest := math.Inf(1)
	for _, part := range c.parts {
		if part != nil {
			cheapest = min(cheapest, part.total)
		}
	}
	if c.budget == 0 && cheapest > 0 {
		c.budget = max(cheapest, leastBudget)
	}
	c.skipRoundsBelow(cheapest)
	next := c.followed
	for c.parts[next] == nil || c.parts[next].total > c.budget {
		next, c.budget = (next+1)%len(c.parts), c.gamma*c.budget
	}
	return next
}

// skipRoundsBelow passes over the whole turns through the parts in which the
// budget stays below total. With γ close to 1 there are too many to take one by one.
func (c *combined) skipRoundsBelow(total float64) {
	round := 1.0
	for range c.parts {
		round *= c.gamma
	}
	for c.budget*round < total {
		stride := round
		for c.budget*(stride*stride) < total {
			stride *= stride
		}
		c.budget *= stride
	}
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
