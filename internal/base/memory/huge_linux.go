package memory

import "golang.org/x/sys/unix"

func mapHuge(bytes int) []byte {
	mapped := mapPrivate(bytes)
	adviseHuge(mapped)
	return mapped
}

func adviseHuge(pages []byte) {
	if len(pages) > 0 {
		_ = unix.Madvise(pages, unix.MADV_HUGEPAGE) // Only a hint.
	}
}
