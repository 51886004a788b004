package infer

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/latent"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/optim"
)

// Options adjusts a fit. Nil and zero fields mean good defaults.
type Options struct {
	// Start holds constrained values to start from, as param.Unconstrain takes
	// them. A map may name only some of the parameters. Unless the search
	// ends at a regular maximum, further starts are tried.
	Start any
	// Fixed holds parameters at given values. A key names a parameter ("df",
	// "noise.sd"), or one entry of an array of scalars ("beta[2]"), as Estimates
	// names them. A fixed parameter has a standard error of 0. Its value may
	// be at the edge of its set, as a variance of 0 or infinite degrees of freedom are.
	Fixed map[string]any
	// Starts is the least number of searches, for a likelihood with several maxima;
	// the default is 1. Those after the first begin at random points. The
	// highest isolated maximum wins, even over a point where the likelihood is unbounded.
	Starts int
	// MaxStarts, if not 0, is the most searches. With 1, a boundary or a ridge is reported as soon as it
	// is found. By default, the starts after a verdict may cost 3·10⁸ operations, or twice the work before them.
	MaxStarts int
	// Seed chooses those points: equal seeds give equal fits.
	Seed uint64

	// Quadrature is the number of nodes, up to 100, for each dimension of the [Latent] variables; 0 or 1
	// is Laplace's approximation. More gives adaptive Gauss–Hermite quadrature, which needs the latent
	// variables to fall into independent blocks, such as one for each group, with at most 65,536 nodes each.
	Quadrature int

	// FrequencyWeights names a column that says how many times each row was observed.
	FrequencyWeights string
	// SamplingWeights names a column of inverse probabilities of being sampled.
	// The covariance is then the sandwich.
	SamplingWeights string

	// Method is optim.Newton{} by default. If another ends short of a maximum
	// before MaxIterations, Newton's method goes on from there.
	Method optim.Method
	// MaxIterations limits the search from each start. The defaults are those of
	// optim.Settings. Adam hands over after at most 300, unless there are over 500 reals.
	MaxIterations int
	// Progress is called after each iteration, counted over all starts, and again now and then during long work between two.
	Progress func(Progress)
}

// Progress is the state of a fit's search.
type Progress struct {
	Iterations int       // iterations completed
	LogLik     float64   // the best log-likelihood so far
	Reals      []float64 // where it was reached; param.Constrain gives the parameters
}

// internal checks the options, which may be nil.
func (o *Options) internal() (estimate.Options, error) {
	o = cmp.Or(o, &Options{})
	switch {
	case o.Starts < 0:
		return estimate.Options{}, fmt.Errorf("infer: Options.Starts is %d, want at least 0", o.Starts)
	case o.MaxStarts < 0 || o.MaxStarts > 0 && o.MaxStarts < o.Starts:
		return estimate.Options{}, fmt.Errorf("infer: Options.MaxStarts is %d, want 0 or at least Starts, which is %d", o.MaxStarts, o.Starts)
	case o.Quadrature < 0 || o.Quadrature > latent.MaxNodes:
		return estimate.Options{}, fmt.Errorf("infer: Options.Quadrature is %d, want 0 to %d", o.Quadrature, latent.MaxNodes)
	case o.MaxIterations < 0:
		return estimate.Options{}, fmt.Errorf("infer: Options.MaxIterations is %d, want at least 0", o.MaxIterations)
	}
	own := estimate.Options{Start: o.Start, Fixed: o.Fixed, Starts: o.Starts, MaxStarts: o.MaxStarts, Seed: o.Seed, Quadrature: o.Quadrature}
	own.Method, own.MaxIterations = o.Method, o.MaxIterations
	method := reflect.ValueOf(o.Method)
	if method.Kind() == reflect.Pointer && !method.IsNil() {
		if value, ok := method.Elem().Interface().(optim.Method); ok {
			own.Method = value
		}
	}
	if report := o.Progress; report != nil {
		own.Progress = func(iterations int, logLik float64, reals []float64) { report(Progress{iterations, logLik, reals}) }
	}
	return own, nil
}

// refuseAdam returns the error for that method, if the rows are in the named form.
func (o *Options) refuseAdam(form string) error {
	own, _ := o.internal() // the fit reports an error
	if _, adam := own.Method.(optim.Adam); adam {
		return fmt.Errorf("infer: Options.Method is Adam, whose mini-batches need the data in memory; for %s, use Newton or LBFGS", form)
	}
	return nil
}

func (o *Options) weights() rowwise.Weights {
	o = cmp.Or(o, &Options{})
	return rowwise.Weights{Frequency: o.FrequencyWeights, Sampling: o.SamplingWeights, Unit: 1}
}
