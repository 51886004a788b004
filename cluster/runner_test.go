package cluster_test

import (
	"context"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/paramcook/paramcook/cluster/internal/shards"
)

// isFirstInItsProcess is false, and runs the test again in a new process, unless this is that process.
func isFirstInItsProcess(t *testing.T) bool {
	if os.Getenv(roleVariable) == t.Name() {
		require.Empty(t, flag.Lookup("endpoint").Value.String(), "no job has started Prism")
		return true
	}
	self, err := os.Executable()
	require.NoError(t, err)
	again := exec.Command(self, "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout=5m")
	again.Env = append(os.Environ(), roleVariable+"="+t.Name())
	output, err := again.CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.Contains(t, string(output), "--- PASS: "+t.Name())
	return false
}

func TestAJobThatHangsIsTriedAgain(t *testing.T) {
	if !isFirstInItsProcess(t) {
		return
	}
	f, returned := newFixture(t, 16, 100), make(chan struct{})
	f.onPass(t, func(pass int) error {
		if pass == 1 || pass == 3 {
			<-returned
		}
		return nil
	})
	f.opts.Timeout, f.opts.Attempts = time.Second, 10 // on a busy machine other jobs may be late too
	got, err := f.fit(t.Context())
	require.NoError(t, err)
	later, err := f.fit(t.Context()) // while those jobs still hang
	close(returned)
	require.NoError(t, err)
	assert.Equal(t, later.Reals(), got.Reals())
	assertSameFit(t, f.inMemory(t), got)
	assert.Eventually(t, f.scratchIsEmpty, time.Minute, 10*time.Millisecond)
}

// cancelRunningJobs does what an operator would in Prism, and returns the number of jobs that it has ever had.
func cancelRunningJobs(t *testing.T) int {
	connection, err := grpcx.Dial(t.Context(), flag.Lookup("endpoint").Value.String(), time.Minute)
	require.NoError(t, err)
	defer connection.Close()
	service := jobpb.NewJobServiceClient(connection)
	jobs, err := service.GetJobs(t.Context(), &jobpb.GetJobsRequest{})
	require.NoError(t, err)
	for _, job := range jobs.JobInfo {
		_, err := service.Cancel(t.Context(), &jobpb.CancelJobRequest{JobId: job.JobId})
		require.NoError(t, err)
	}
	return len(jobs.JobInfo)
}

func TestAJobThatIsCancelledInTheRunnerEndsTheFit(t *testing.T) {
	if !isFirstInItsProcess(t) {
		return
	}
	f := newFixture(t, 16, 100)
	f.onPass(t, func(pass int) error {
		if pass == 2 {
			cancelRunningJobs(t)
		}
		return nil
	})
	best, err := f.fit(t.Context())
	assert.ErrorContains(t, err, "cancelled in the runner")
	assert.NotNil(t, best)
	assert.Equal(t, 2, cancelRunningJobs(t))
}

// distantJobs counts those of a runner that is elsewhere, and never gives a result.
var distantJobs atomic.Int64

func init() {
	beam.RegisterRunner("distant", func(context.Context, *beam.Pipeline) (beam.PipelineResult, error) {
		distantJobs.Add(1)
		return nil, nil
	})
}

func TestAScratchThatCannotServeIsAnErrorBeforeAnyJob(t *testing.T) {
	f := newFixture(t, 2, 50)
	setFlag(t, "runner", "distant")
	setFlag(t, "environment_type", "DOCKER")
	distantJobs.Store(0)
	for scratch, want := range map[string]string{
		"": "Options.Scratch is empty",
		filepath.Join(shards.Path(f.dir, 0), "below"): "want a folder that can be written",
		"nowhere://scratch":                           `scheme "nowhere"`,
	} {
		f.opts.Scratch = scratch
		_, err := f.fit(t.Context())
		assert.ErrorContains(t, err, want)
	}
	assert.Zero(t, distantJobs.Load())

	f.opts.Scratch = ""
	setFlag(t, "temp_location", t.TempDir())
	_, err := f.fit(t.Context())
	assert.ErrorContains(t, err, "do not share Options.Scratch")
	assert.EqualValues(t, 1, distantJobs.Load())
}
