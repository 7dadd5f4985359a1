//go:build !unix

package twintest

// betweenGuards has no guards here, so only the results are checked.
func (*Trial) betweenGuards(size int) []byte { return make([]byte, (size+63)/64*64) }
