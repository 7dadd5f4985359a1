package bench_test

import "github.com/onmatch/onmatch/internal/base/memory"

// The benchmarks' matrices get huge pages, as those of the command do.
func init() { memory.ClaimHeap() }
