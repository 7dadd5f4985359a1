//go:build unix

package memory

import "golang.org/x/sys/unix"

// addressable maps the bytes without touching them. That one call meets the
// resource limits, the rules on overcommitting and a 32-bit address space.
func addressable(bytes int) bool {
	mapped := mapPrivate(bytes)
	if mapped == nil {
		return false
	}
	unmap(mapped)
	return true
}

func mapPrivate(bytes int) []byte {
	mapped, err := unix.Mmap(-1, 0, bytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil
	}
	return mapped
}

func unmap(mapped []byte) { _ = unix.Munmap(mapped) } // It fails only for memory that is not mapped.
