//go:build !unix && !windows

package memory

// addressable cannot ask the system, so it allows half of WebAssembly's address space.
func addressable(bytes int) bool { return int64(bytes) <= 2<<30 }

func unmap([]byte) {}
