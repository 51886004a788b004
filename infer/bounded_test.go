//go:build unix

package infer_test

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

// processorTime returns what the process has used. Unlike the clock's time, it does not grow with the machine's load.
func processorTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// ownGoroutines returns the stacks of the goroutines, other than those of tests, that are in the module's code.
func ownGoroutines() []string {
	stacks := make([]byte, 1<<22)
	all := strings.Split(string(stacks[:runtime.Stack(stacks, true)]), "\n\n")
	return slices.DeleteFunc(all, func(stack string) bool {
		return !strings.Contains(stack, "paramcook/paramcook/") || strings.Contains(stack, "testing.tRunner")
	})
}

// longCalls returns every public call that takes a context, or works under one, on a problem that keeps it busy.
func longCalls(t *testing.T) map[string]func(context.Context) error {
	r := huntRand{rand.New(rand.NewPCG(1, 1))}
	design := func(rows, columns int) infer.Data {
		return infer.Data{
			"x": mat.NewDense(rows, columns, huntAffine(r.normals(rows*columns), 0, 0.1)),
			"y": huntColumn(rows, func(int) float64 { return r.bernoulli(0) }), "g": huntColumn(rows, func(i int) float64 { return float64(i % 2000) }),
		}
	}
	wideData, long := design(4000, 700), design(400_000, 8)
	wide, _ := mustFit(t, huntLogistic(700), wideData, nil)
	tall, _ := mustFit(t, huntLogistic(8), long, nil)
	restricted, _ := mustFit(t, huntLogistic(8), long, fixing("beta[0]", 0))
	effects := r.normals(3000)
	grouped := infer.Data{"x": r.normals(30_000), "g": huntColumn(30_000, func(i int) float64 { return float64(i % 3000) })}
	grouped["y"] = huntColumn(30_000, func(i int) float64 { return r.bernoulli(effects[i%3000]) })
	mixed, _ := mustFit(t, logisticIntercepts(3000), grouped, nil)
	resamples, err := tall.Bootstrap(t.Context(), &infer.BootstrapOptions{Replicates: 3})
	require.NoError(t, err)
	require.Empty(t, resamples.Failures())

	fitting := func(m infer.Model, data infer.Data, opts *infer.Options) func(context.Context) error {
		return func(ctx context.Context) error { return second(infer.MLE(ctx, m, data, opts)) }
	}
	mixture := infer.Data{"x": r.normals(100_000)}
	prepared, centred := infer.Prepare(huntLogistic(700)), formula.Of("u - Mean(u)")
	sum := func(ctx context.Context, reals []float64) (infer.Contribution, error) {
		return prepared.Contribution(ctx, wideData, reals, nil)
	}
	tails := written("Sum(BetaBinomialLogCDF(y, 800000, a, a))", "a", param.RealPositive())
	return map[string]func(context.Context) error{
		"MLE, dense":        fitting(huntLogistic(700), wideData, &infer.Options{SamplingWeights: "g"}),
		"MLE, a mixture":    fitting(huntMixture(4, 4), mixture, &infer.Options{Starts: 20}),
		"MLE, latent":       fitting(logisticIntercepts(3000), grouped, &infer.Options{Quadrature: 50}),
		"MLE, a slow tail":  fitting(tails, infer.Data{"y": huntColumn(1000, func(i int) float64 { return 4e5 + float64(i) })}, nil),
		"MLE, a covariance": fitting(huntMultiNormal(60), infer.Data{"x": mat.NewDense(200, 60, r.normals(200*60))}, nil),
		"Prepared.MLE":      func(ctx context.Context) error { return second(prepared.MLE(ctx, wideData, nil)) },
		"MLEChunks": func(ctx context.Context) error {
			return second(infer.MLEChunks(ctx, huntMixture(4, 4), chunksOf(mixture, 9000), nil))
		},
		"MLESummed": func(ctx context.Context) error {
			return second(infer.MLESummed(ctx, huntLogistic(700), wideData, sum, nil))
		},
		"Contribution": func(ctx context.Context) error {
			return second(huntLogistic(700).Contribution(ctx, wideData, wide.Reals(), nil))
		},
		"Profile":      func(ctx context.Context) error { return second(wide.Profile(ctx, formula.Of("beta[0]"), 0.95)) },
		"ProfileCurve": func(ctx context.Context) error { return second(mixed.ProfileCurve(ctx, formula.Of("sd"), 0.95)) },
		"Bootstrap": func(ctx context.Context) error {
			return second(tall.Bootstrap(ctx, &infer.BootstrapOptions{Cluster: "g"}))
		},
		"Sandwich":        func(ctx context.Context) error { return second(wide.WithContext(ctx).Sandwich()) },
		"OuterProduct":    func(ctx context.Context) error { return second(wide.WithContext(ctx).OuterProduct()) },
		"ClusterSandwich": func(ctx context.Context) error { return second(wide.WithContext(ctx).ClusterSandwich("g")) },
		"Covariance":      func(ctx context.Context) error { return second(mixed.WithContext(ctx).Covariance()) },
		"Information":     func(ctx context.Context) error { return second(mixed.WithContext(ctx).Information()) },
		"Estimates":       func(ctx context.Context) error { return second(wide.WithContext(ctx).RangeEstimates(0.95)) },
		"LatentEstimates": func(ctx context.Context) error { return second(mixed.WithContext(ctx).LatentEstimates(0.95)) },
		"Delta":           func(ctx context.Context) error { return second(mixed.WithContext(ctx).Delta(centred, 0.95)) },
		"DeltaCovariance": func(ctx context.Context) error {
			return second(mixed.WithContext(ctx).DeltaCovariance(formula.Of("u")))
		},
		"WaldTest": func(ctx context.Context) error { return second(mixed.WithContext(ctx).WaldTest(centred)) },
		"LikelihoodRatioTest": func(ctx context.Context) error {
			return second(tall.WithContext(ctx).LikelihoodRatioTest(restricted))
		},
		"LaplaceError": func(ctx context.Context) error {
			_, _, err := mixed.WithContext(ctx).LaplaceError(100)
			return err
		},
		"String": func(ctx context.Context) error {
			assert.Contains(t, mixed.WithContext(ctx).String(), "Log-likelihood")
			return nil
		},
	}
}

func TestEveryCallEndsWithItsContext(t *testing.T) {
	// A call is to return within 100 ms. The processor's time may be that of two threads, and the garbage collector's beside them.
	const threads, allowed = 2, 300 * time.Millisecond
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	for name, call := range longCalls(t) {
		hunt(t, name, func(t *testing.T, r huntRand) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			cancelled := make(chan time.Duration, 1)
			moment := time.Duration(float64(time.Second) * r.Float64() * r.Float64())
			timer := time.AfterFunc(moment, func() {
				cancel()
				cancelled <- processorTime()
			})
			err := call(ctx)
			returned := processorTime()
			if !timer.Stop() {
				assert.Less(t, returned-<-cancelled, allowed, "cancelled after %v", moment)
			}
			if err != nil {
				assert.ErrorIs(t, err, context.Canceled)
			}
			if len(ownGoroutines()) == 0 {
				return // whatever time is used from now on is the garbage collector's
			}
			returned = processorTime()
			assert.Eventually(t, func() bool { return len(ownGoroutines()) <= 1 }, time.Second, time.Millisecond, "%v", ownGoroutines())
			assert.Less(t, processorTime()-returned, allowed/3, "work went on")
		})
	}
}
