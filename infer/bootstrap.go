package infer

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// BootstrapOptions adjusts a bootstrap. Nil and zero fields mean good defaults.
type BootstrapOptions struct {
	// Replicates is the number of resamples; the default is 999.
	Replicates int
	// Seed chooses the resamples: equal seeds give equal results, on any number of threads.
	Seed uint64
	// Cluster names a column as for [Fit.ClusterSandwich]. Whole clusters are then resampled.
	Cluster string
}

// Bootstrap refits the model, on all cores, to resamples of the observations
// drawn with replacement. An observation keeps its sampling weight. Every refit
// starts at the estimate; one that fails is no error, and counts for whatever is estimable in it.
//
// The rows must be independent and in memory, and MLE must have returned no error.
func (f *Fit) Bootstrap(ctx context.Context, opts *BootstrapOptions) (*Bootstrap, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	if opts == nil {
		opts = &BootstrapOptions{}
	}
	rows, resampler, err := f.resampler(ctx, opts)
	if err != nil {
		return nil, err
	}
	counted, err := rows.Counted(ctx)
	if err != nil {
		return nil, fmt.Errorf("infer: Bootstrap: %w", err)
	}

	b := &Bootstrap{fit: f, replicates: make([]replicate, cmp.Or(opts.Replicates, 999))}
	var next atomic.Int64
	var workers sync.WaitGroup
	panics := make([]error, min(runtime.GOMAXPROCS(0), len(b.replicates))) // of a user's function, by worker
	for w := range panics {
		counts := make([]float64, f.fit.Facts.Rows)
		resampled := counted(counts)
		workers.Go(func() {
			defer next.Store(int64(len(b.replicates))) // after a panic, the others stop too
			defer guard.Catch(&panics[w])
			for i := next.Add(1) - 1; i < int64(len(b.replicates)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				resampler.Draw(counts, replicateRandom(opts.Seed, uint64(i)))
				refit, err := f.fit.Refit(ctx, resampled)
				b.replicates[i] = replicate{refit, cmp.Or(err, verdicts[refit.Kind])}
			}
		})
	}
	workers.Wait()
	guard.Repanic(panics...)
	if ctx.Err() != nil {
		return nil, fmt.Errorf("infer: Bootstrap: %w", ctx.Err())
	}
	return b, nil
}

// resampler checks that f can be bootstrapped with opts, and returns its rows with their resampler.
func (f *Fit) resampler(ctx context.Context, opts *BootstrapOptions) (*problem.Rows, *rowwise.Resampler, error) {
	const most = 10_000_000
	if err := f.refusal(false); err != nil {
		return nil, nil, err
	}
	scores, err := f.fit.Problem.Scores("Bootstrap")
	if err := cmp.Or(err, f.refusal(true)); err != nil {
		return nil, nil, err
	}
	if opts.Replicates < 0 || opts.Replicates > most {
		return nil, nil, fmt.Errorf("infer: BootstrapOptions.Replicates is %d, want 0 to %d", opts.Replicates, most)
	}
	rows, err := scores.InMemory()
	if err != nil {
		return nil, nil, fmt.Errorf("infer: Bootstrap %w", err)
	}
	var labels []float64
	unit := "observation"
	if opts.Cluster != "" {
		if labels, err = rows.Column(opts.Cluster); err != nil {
			return nil, nil, fmt.Errorf("infer: BootstrapOptions.Cluster: %w", err)
		}
		unit = "cluster"
	} else if f.fit.Facts.Observations > 1<<53 {
		return nil, nil, fmt.Errorf("infer: Bootstrap: the frequency weights add up to %v, want at most 2^53", f.fit.Facts.Observations)
	}
	resampler, err := rows.Resampler(ctx, labels)
	if err != nil {
		return nil, nil, fmt.Errorf("infer: Bootstrap: %w", err)
	}
	if resampler.Units() < 2 {
		return nil, nil, fmt.Errorf("infer: Bootstrap: the data have %s, want at least 2", printing.Plural(resampler.Units(), unit))
	}
	return rows, resampler, nil
}

// replicateRandom returns a generator of its own for each replicate, so that their order does not matter.
func replicateRandom(seed, replicate uint64) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], replicate)
	return rand.New(rand.NewChaCha8(key))
}
