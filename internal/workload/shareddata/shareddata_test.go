package shareddata

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheDataIsBesideTheCheckoutWhereverATestGoes(t *testing.T) {
	want, err := filepath.Abs("../../../../shared")
	require.NoError(t, err)
	t.Setenv("ONMATCH_SHARED", "")
	t.Chdir(t.TempDir())
	require.Equal(t, want, Dir())

	t.Setenv("ONMATCH_SHARED", "elsewhere")
	require.Equal(t, "elsewhere", Dir())
}
