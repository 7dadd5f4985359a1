package main

import (
	"math"
	"strings"
)

// A growth is how the time of one run rises with the requests. The figures are
// rough: they were fitted to taxi trips on one core, and serve only to choose
// default algorithms and to start the estimate of the time left.
type growth struct {
	atThousand, exponent float64 // seconds for 1,000 requests, and the power of their number
	easing               float64 // as in an effort
	random               bool
}

var (
	assignmentGrowth = growth{atThousand: 0.04, exponent: 2}
	quickGrowth      = growth{atThousand: 0.003, exponent: 1.2}
	quickRandom      = growth{atThousand: 0.005, exponent: 1.2, random: true}

	growths = map[string]growth{
		"greedy":         quickGrowth,
		"hierarchical":   quickGrowth,
		"hst-greedy":     quickRandom,
		"random-subtree": quickRandom,
		"priced":         {atThousand: 0.25, exponent: 2.2, easing: 1},
		"robust":         {atThousand: 0.06, exponent: 2.2},
		"permutation":    {atThousand: 0.1, exponent: 2.3},
		"fair-bias":      {atThousand: 0.7, exponent: 2.4, easing: 1.4, random: true},
		"soar":           {atThousand: 10, exponent: 3, easing: 2, random: true},
	}

	// steadyDelayRules have no randomness.
	steadyDelayRules = []string{"balls", "batch", "eager", "reserve"}

	// wrappedByDefault is what a wrapper stands for when no algorithm follows it.
	wrappedByDefault = map[string]string{"lifted": "robust", "predictions": "robust", "guarded": "priced+robust", "relocated": "robust"}
)

// expect returns the effort of an algorithm, with once set if it has no randomness.
func (p *matchProblem) expect(algorithm string) effort {
	if g, plain := growths[algorithm]; plain {
		return p.grown(g)
	}
	wrapper, inner, found := strings.Cut(algorithm, ":")
	if !found {
		if inner, found = wrappedByDefault[wrapper]; !found {
			return effort{}
		}
	}
	switch wrapper {
	case "combined", "guarded":
		sum := effort{once: true}
		for name := range strings.SplitSeq(inner, "+") {
			sum = sum.and(p.expect(name))
		}
		return sum
	case "predictions":
		return p.expect("lifted:" + inner).and(p.expect(inner))
	}
	// The others first match drawn places to the servers, unless lifted has predictions.
	setup := p.grown(assignmentGrowth)
	setup.once = wrapper == "lifted" && p.predictions.Points != nil
	return setup.and(p.expect(inner))
}

func (p *matchProblem) grown(g growth) effort {
	requests, servers := float64(p.requests.Len()), float64(p.servers.Len())
	seconds := g.atThousand * math.Pow(requests/1000, g.exponent-1) * servers / 1000
	return effort{seconds: seconds, easing: g.easing, once: !g.random}
}

// and returns the effort of doing both.
func (e effort) and(other effort) effort {
	if other.seconds > e.seconds {
		e.easing = other.easing
	}
	return effort{seconds: e.seconds + other.seconds, easing: e.easing, once: e.once && other.once}
}
