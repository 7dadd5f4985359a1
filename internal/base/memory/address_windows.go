package memory

import "golang.org/x/sys/windows"

// addressable commits the bytes without touching them. Windows commits only
// what it can back, within a job's limit.
func addressable(bytes int) bool {
	address, err := windows.VirtualAlloc(0, uintptr(bytes), windows.MEM_RESERVE|windows.MEM_COMMIT, windows.PAGE_READWRITE)
	return err == nil && windows.VirtualFree(address, 0, windows.MEM_RELEASE) == nil
}

func unmap([]byte) {}
