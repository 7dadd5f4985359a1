//go:build unix

package twintest

import (
	"os"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func (t *Trial) betweenGuards(size int) []byte {
	page := os.Getpagesize()
	mapped, err := unix.Mmap(-1, 0, (size+page-1)/page*page+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	require.NoError(t.tb, err)
	t.releases = append(t.releases, func() { require.NoError(t.tb, unix.Munmap(mapped)) })
	room := mapped[page : len(mapped)-page]
	require.NoError(t.tb, unix.Mprotect(room, unix.PROT_READ|unix.PROT_WRITE))
	return room
}
