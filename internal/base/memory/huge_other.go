//go:build !linux

package memory

// mapHuge declines: without huge pages the Go heap does as well.
func mapHuge(int) []byte { return nil }

func adviseHuge([]byte) {}
