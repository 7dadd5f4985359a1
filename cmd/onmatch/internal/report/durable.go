package report

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// WriteDurably is [WriteFile] for a file that must outlast a loss of power: it
// also waits until the folder has the new name on disk.
func WriteDurably(path string, write func(io.Writer) error) error {
	if err := WriteFile(path, write); err != nil || runtime.GOOS == "windows" { // which cannot sync a folder
		return err
	}
	return cannotWrite(path, syncFolderOf(path))
}

func syncFolderOf(path string) error {
	target, _, err := resolve(path)
	if err != nil {
		return err
	}
	folder, err := os.Open(filepath.Dir(target))
	if err != nil {
		return err
	}
	if err = folder.Sync(); errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil // Nor can some file systems.
	}
	return errors.Join(err, folder.Close())
}

// draftPrefix starts the names of the drafts of one file.
func draftPrefix(target string) string {
	return fmt.Sprintf(".onmatch-%08x-", crc32.ChecksumIEEE([]byte(filepath.Base(target))))
}

// RemoveDrafts deletes what writes of path left beside it when they were killed.
// A draft does no harm but for its size, so failures are passed over.
func RemoveDrafts(path string) {
	target, _, err := resolve(path)
	if err != nil {
		return
	}
	entries, _ := os.ReadDir(filepath.Dir(target))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix(target)) {
			_ = os.Remove(filepath.Join(filepath.Dir(target), entry.Name()))
		}
	}
}
