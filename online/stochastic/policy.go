package stochastic

import (
	"context"
	"fmt"
	"strings"

	"github.com/onmatch/onmatch/kernel"
)

// A Policy is a rule for choosing a ball's bin. Its value is its name on the
// command line. A guarantee bounds the mean number of bins filled over the mean
// optimum, for many balls and an exact f.
type Policy string

const (
	// TwoMatchings is the paper's Algorithm 1. Each run draws two matchings
	// with marginals f, and a type's k-th ball tries only the k-th. It
	// guarantees 0.684 if [Graph.WholeRates] holds.
	TwoMatchings Policy = "two-matchings"
	// TwoChoice is the paper's Algorithm 2. A ball tries two bins, each drawn
	// by f, that coincide as rarely as can be. It guarantees 0.702, and 0.705
	// for whole rates.
	TwoChoice Policy = "two-choice"
	// Ranking takes the free neighbour that comes first in one random order of
	// the bins. It guarantees 1 − 1/e, whatever the arrivals.
	Ranking Policy = "ranking"
	// MinDegree takes the free neighbour that the fewest balls so far were
	// adjacent to, and of those the one with the lowest number.
	MinDegree Policy = "min-degree"
	// Proportional draws a free neighbour in proportion to f, and drops the
	// ball if f is 0 for them all.
	Proportional Policy = "proportional"
	// RegularizedGreedy takes the free neighbour whose loss least lowers an
	// estimate, made from f, of the matches still to come.
	RegularizedGreedy Policy = "regularized-greedy"
)

// A chooser is a policy's state during one run.
type chooser interface {
	// choose returns a free bin for a ball of type y, or none.
	choose(y int32) int32
}

// A watcher is a chooser that must hear of each bin that is filled.
type watcher interface{ filled(bin int32) }

type policyEntry struct {
	name      Policy
	needsPlan bool
	start     func(context.Context, *run) (chooser, error)
}

var policies = []policyEntry{
	{TwoMatchings, true, newTwoMatchings},
	{TwoChoice, true, newTwoChoice},
	{Ranking, false, newRanking},
	{MinDegree, false, newMinDegree},
	{Proportional, true, newProportional},
	{RegularizedGreedy, true, newRegularizedGreedy},
}

// Policies returns every policy.
func Policies() []Policy {
	names := make([]Policy, len(policies))
	for k, entry := range policies {
		names[k] = entry.name
	}
	return names
}

// NeedsPlan reports whether the policy reads f, and so needs [WithPlan].
func (p Policy) NeedsPlan() bool {
	entry, err := p.entry()
	return err == nil && entry.needsPlan
}

func (p Policy) entry() (policyEntry, error) {
	var names []string
	for _, entry := range policies {
		if entry.name == p {
			return entry, nil
		}
		names = append(names, string(entry.name))
	}
	return policyEntry{}, fmt.Errorf("%w: there is no policy %q; there are %s", kernel.ErrInvalid, p, strings.Join(names, ", "))
}
