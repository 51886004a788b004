package infer

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/printing"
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
	resampler, err := f.resampler(opts)
	if err != nil {
		return nil, err
	}
	l := f.fit.Likelihood
	total, err := l.Terms.CompileCounted(ctx, l.Weights)
	if err != nil {
		return nil, fmt.Errorf("infer: Bootstrap: %w", err)
	}

	b := &Bootstrap{fit: f, replicates: make([]replicate, cmp.Or(opts.Replicates, 999))}
	var next atomic.Int64
	var workers sync.WaitGroup
	panics := make([]error, min(runtime.GOMAXPROCS(0), len(b.replicates))) // of a user's function, by worker
	for w := range panics {
		counts := make([]float64, l.RowCount)
		resampled, err := total.With(counts)
		if err != nil {
			return nil, fmt.Errorf("infer: Bootstrap: %w", err)
		}
		workers.Go(func() {
			defer next.Store(int64(len(b.replicates))) // after a panic, the others stop too
			defer guard.Catch(&panics[w])
			for i := next.Add(1) - 1; i < int64(len(b.replicates)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				resampler.Draw(counts, replicateRandom(opts.Seed, uint64(i)))
				refit, err := f.fit.Refit(ctx, objective.Negated(resampled))
				b.replicates[i] = replicate{refit, cmp.Or(err, verdicts[refit.Kind])}
			}
		})
	}
	workers.Wait()
	if guard.Repanic(panics...); ctx.Err() != nil {
		return nil, fmt.Errorf("infer: Bootstrap: %w", ctx.Err())
	}
	return b, nil
}

// resampler checks that f can be bootstrapped with opts.
func (f *Fit) resampler(opts *BootstrapOptions) (*rowwise.Resampler, error) {
	const most = 10_000_000
	switch {
	case f.fitted() && f.fit.Likelihood.Latent != nil:
		return nil, f.fit.Likelihood.NeedNoLatent("Bootstrap")
	case !f.fitted() || f.err != nil:
		return nil, f.refusal(true)
	case opts.Replicates < 0 || opts.Replicates > most:
		return nil, fmt.Errorf("infer: BootstrapOptions.Replicates is %d, want 0 to %d", opts.Replicates, most)
	case f.fit.Likelihood.Summed != nil:
		return nil, errors.New("infer: Bootstrap needs the rows in memory; for summed contributions, use Sandwich")
	case f.fit.Likelihood.Table == nil:
		return nil, errors.New("infer: Bootstrap needs the data in memory; for chunks, use Sandwich or ClusterSandwich")
	}
	l := f.fit.Likelihood
	if err := l.NeedIndependent("Bootstrap"); err != nil {
		return nil, err
	}
	var labels []float64
	var err error
	unit := "observation"
	if opts.Cluster != "" {
		if labels, err = l.Table.Vector(opts.Cluster); err != nil {
			return nil, fmt.Errorf("infer: BootstrapOptions.Cluster: %w", err)
		}
		unit = "cluster"
	} else if l.Observations() > 1<<53 {
		return nil, fmt.Errorf("infer: Bootstrap: the frequency weights add up to %v, want at most 2^53", l.Observations())
	}
	resampler, err := rowwise.NewResampler(l.Table, l.Weights, labels)
	if err != nil {
		return nil, fmt.Errorf("infer: Bootstrap: %w", err)
	}
	if resampler.Units() < 2 {
		return nil, fmt.Errorf("infer: Bootstrap: the data have %s, want at least 2", printing.Plural(resampler.Units(), unit))
	}
	return resampler, nil
}

// replicateRandom returns a generator of its own for each replicate, so that their order does not matter.
func replicateRandom(seed, replicate uint64) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], replicate)
	return rand.New(rand.NewChaCha8(key))
}
