// Package shareddata finds the public data sets that tests and benchmarks
// read. They are not part of the repository: they live in a folder named
// "shared" beside it, or wherever ONMATCH_SHARED points.
package shareddata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Dir returns the folder of the data sets, which need not exist.
func Dir() string {
	if dir := os.Getenv("ONMATCH_SHARED"); dir != "" {
		return dir
	}
	_, thisFile, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(thisFile), "..", "..", "..", "..", "shared")
}

// Path returns the path of name, such as "data/delays/nyc.csv". When that is
// absent it skips the test, or fails it if CI is set.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(Dir(), filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") != "" {
			tb.Fatalf("the data set %s is required when CI is set: %v", name, err)
		}
		tb.Skipf("the data set %s is absent; set ONMATCH_SHARED to its folder", name)
	}
	return path
}
