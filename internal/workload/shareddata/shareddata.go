// Package shareddata finds the public data sets that tests and benchmarks
// read. They are not part of the repository: they live in a folder named
// "shared" beside it, or wherever ONMATCH_SHARED points.
package shareddata

import (
	"os"
	"path/filepath"
	"testing"
)

// The checkout is found before a test can change its folder. A source file's
// path would not tell it, because -trimpath removes that.
var checkout = func() string {
	start, _ := os.Getwd() // Without one, the data is looked for in "../shared".
	return moduleAround(start)
}()

// moduleAround returns the nearest folder that has a go.mod, from start upwards, or else start.
func moduleAround(start string) string {
	for dir := start; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	return start
}

// Dir returns the folder of the data sets, which need not exist.
func Dir() string {
	if dir := os.Getenv("ONMATCH_SHARED"); dir != "" {
		return dir
	}
	return filepath.Join(checkout, "..", "shared")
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
