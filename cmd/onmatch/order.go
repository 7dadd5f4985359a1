package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/onmatch/onmatch/internal/base/seeds"
)

// checkOrder refuses --sort and --shuffle where they have nothing to work on.
func (f *matchFlags) checkOrder(cmd *cobra.Command, stream bool) error {
	switch {
	case f.sort && f.shuffle:
		return usageErrorf("--sort cannot go with --shuffle")
	case stream && (f.sort || f.shuffle):
		return usageErrorf("a stream is answered as it arrives, so --sort and --shuffle need a file of requests")
	case f.sort:
		return cmp.Or(exclude(cmd, "sort", "generate"), need(cmd, "requests"))
	}
	return nil
}

// arriving returns the problem as one run meets it: under --shuffle, in the order that seed gives.
func (p *matchProblem) arriving(seed uint64) *matchProblem {
	if !p.shuffle {
		return p
	}
	const orderStream = 1 << 32 // far from the streams that algorithms take from the same seed
	shuffled := *p
	shuffled.requests = p.requests.InOrder(seeds.NewRand(seeds.Derive(seed, orderStream)).Perm(p.requests.Len()))
	return &shuffled
}
