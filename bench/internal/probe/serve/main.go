// Serve runs [probe.Serve] on its standard input and output.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/onmatch/onmatch/bench/internal/probe"
)

func main() {
	if err := probe.Serve(context.Background(), os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "probe:", err)
		os.Exit(1)
	}
}
