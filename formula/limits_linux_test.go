package formula_test

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFormulaDoesNotPassTheLimitOnAddresses(t *testing.T) {
	const inChild = "PARAMCOOK_TEST_ADDRESS_LIMIT"
	if os.Getenv(inChild) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), inChild+"=1")
		output, err := child.CombinedOutput()
		require.NoError(t, err, "%s", output)
		return
	}
	// The limit is 4 GB above what is mapped, which is terabytes under the race detector.
	status, err := os.ReadFile("/proc/self/statm")
	require.NoError(t, err)
	var pages uint64
	_, err = fmt.Sscan(string(status), &pages)
	require.NoError(t, err)
	limit := pages*uint64(os.Getpagesize()) + 4e9
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: limit}))
	for _, text := range []string{
		"Sum(SegmentSum(y*a, g, 1e9))",
		"Det(BroadcastTo(a, 11000, 11000))", // its arrays fit, but not with the kernel's own
		"Sum(Categorical(Reshape(g, 3000, 1), BroadcastTo(s, 2, 1e9)))",
	} {
		assert.ErrorContains(t, fitText(t.Context(), text), "which follows from ulimit -v", text)
	}
}
