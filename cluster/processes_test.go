package cluster_test

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/cluster/internal/shards"
)

// The test program also plays the runner and the workers, as these variables tell it.
const (
	roleVariable = "PARAMCOOK_TEST_ROLE"
	dirVariable  = "PARAMCOOK_TEST_DIR"
	prismPort    = 8073 // which is free, in a namespace of our own
)

// playRole returns only if the process is to run the tests, or is a worker.
func playRole() {
	switch os.Getenv(roleVariable) {
	case "runner":
		beam.Init()
		if _, err := prism.CreateJobServer(context.Background(), prism.Options{Port: prismPort}); err != nil {
			log.Fatal(err)
		}
		fmt.Println("ready")
		io.Copy(io.Discard, os.Stdin) // until the test ends
		os.Exit(0)
	case "worker":
		// A container's boot program would ask for these addresses. Prism serves all on one.
		id, address := strings.Trim(strings.TrimPrefix(os.Args[1], "--id="), "'"), strings.TrimPrefix(os.Args[2], "--provision_endpoint=")
		os.Args = []string{os.Args[0], "--worker", "--id=" + id, "--logging_endpoint=" + address, "--control_endpoint=" + address}
		dir := os.Getenv(dirVariable)
		dieInSecondPass := func(name string) error {
			if name != shards.Path(dir, 9) {
				return nil
			}
			if err := os.WriteFile(filepath.Join(dir, fmt.Sprint("worker-", os.Getpid())), nil, 0o600); err != nil {
				return err
			}
			if workers, _ := filepath.Glob(filepath.Join(dir, "worker-*")); len(workers) == 2 {
				self, _ := os.FindProcess(os.Getpid())
				os.WriteFile(filepath.Join(dir, "killed"), nil, 0o600)
				return self.Kill()
			}
			return nil
		}
		beforeOpen.Store(&dieInSecondPass)
	}
}

func setFlag(t *testing.T, name, value string) {
	before := flag.Lookup(name).Value.String()
	require.NoError(t, flag.Set(name, value))
	t.Cleanup(func() { flag.Set(name, before) })
}

func TestAWorkerIsKilledInMidPass(t *testing.T) {
	f := newFixture(t, 16, 5000)
	self, err := os.Executable()
	require.NoError(t, err)
	runner := exec.Command(self)
	runner.Env = append(os.Environ(), roleVariable+"=runner", dirVariable+"="+f.dir)
	in, err := runner.StdinPipe()
	require.NoError(t, err)
	out, err := runner.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, runner.Start())
	defer runner.Wait()
	defer in.Close()
	require.True(t, bufio.NewScanner(out).Scan())

	setFlag(t, "runner", "universal")
	setFlag(t, "endpoint", fmt.Sprint("localhost:", prismPort))
	setFlag(t, "environment_type", "PROCESS")
	setFlag(t, "environment_config", fmt.Sprintf(`{"command": %q, "env": {%q: "worker"}}`, self, roleVariable))
	setFlag(t, "worker_binary", shards.Path(f.dir, 0)) // any small file, since the workers need no copy of the program
	fit, err := f.fit(t.Context())
	require.NoError(t, err)
	assertSameFit(t, f.inMemory(t), fit)
	assert.FileExists(t, filepath.Join(f.dir, "killed"))
	assert.NoFileExists(t, filepath.Join(f.dir, fmt.Sprint("worker-", os.Getpid())))
}
