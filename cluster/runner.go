package cluster

import (
	"context"
	"flag"
	"net"
	"slices"
	"strings"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"
)

// beamFlags guards the flags in which Beam stores the address of a Prism that it starts.
var beamFlags sync.Mutex

// flagValue returns the value of a flag of Beam's, or "" if the program has no such flag.
func flagValue(name string) string {
	f := flag.Lookup(name)
	if f == nil {
		return ""
	}
	return f.Value.String()
}

func runnerIs(names ...string) bool {
	return slices.Contains(names, strings.TrimSuffix(strings.ToLower(flagValue("runner")), "runner"))
}

func needsPrism() bool { return runnerIs("", "prism") && flagValue("endpoint") == "" }

// submit runs a pipeline to its end.
func submit(ctx context.Context, p *beam.Pipeline) error {
	startPrism(ctx)
	return beamx.Run(ctx, p)
}

// startPrism starts the runner inside the driver, if it is to be there and does not run yet. Beam does
// that only on the way to a job, so it gets one that is already cancelled: no job that could hang holds the lock.
func startPrism(ctx context.Context) {
	beamFlags.Lock()
	defer beamFlags.Unlock()
	if needsPrism() {
		cancelled, cancel := context.WithCancel(ctx)
		cancel()
		beamx.Run(cancelled, beam.NewPipeline())
	}
}

// workersAreLocal reports whether Beam's flags put the workers on the driver's machine, with its files.
func workersAreLocal() bool {
	beamFlags.Lock()
	defer beamFlags.Unlock()
	host, _, _ := net.SplitHostPort(flagValue("endpoint"))
	runsHere := needsPrism() || runnerIs("", "prism", "universal", "portable") && (host == "localhost" || net.ParseIP(host).IsLoopback())
	environment := strings.ToLower(flagValue("environment_type"))
	switch {
	case runnerIs("direct", "dataflow"): // which ignore the environment
		return runnerIs("direct")
	case environment == "":
		return needsPrism()
	default:
		return environment == "loopback" || environment == "process" && runsHere
	}
}
