package isolate

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMain(m *testing.M) {
	Enter()
	m.Run()
}

func TestWithoutANamespaceOnlyCIFails(t *testing.T) {
	for ci, want := range map[string]struct {
		code int
		word string
	}{"": {0, "SKIPPED"}, "true": {1, "FAIL"}} {
		again := exec.Command("/proc/self/exe", "-test.run=^$")
		again.Env = append(os.Environ(), "CI="+ci, marker+"=")
		again.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWUSER} // a user without an id may make no namespace
		output, _ := again.CombinedOutput()
		assert.Contains(t, string(output), want.word+": these tests need a network namespace")
		assert.Equal(t, want.code, again.ProcessState.ExitCode())
	}
}
