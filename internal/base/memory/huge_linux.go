package memory

import "golang.org/x/sys/unix"

func mapHuge(bytes int) []byte {
	mapped := mapPrivate(bytes)
	if mapped != nil {
		_ = unix.Madvise(mapped, unix.MADV_HUGEPAGE) // Only a hint.
	}
	return mapped
}
