package infer

import "github.com/paramcook/paramcook/optim"

// Options adjusts a fit. Nil and zero fields mean good defaults.
type Options struct {
	// Start holds constrained values to start from, as param.Unconstrain takes
	// them. A map may name only some of the parameters. With no Start, a
	// search that overflows or ends in doubt is tried again from other points.
	Start any
	// Fixed holds parameters at given values. A key names a parameter ("df",
	// "noise.sd"), or one entry of an array of scalars ("beta[2]"), as Estimates
	// names them. A fixed parameter has a standard error of 0.
	Fixed map[string]any
	// Starts is the number of searches, for a likelihood with several maxima;
	// the default is 1. Those after the first begin at random points. The
	// highest true maximum wins, even over a point where the likelihood is unbounded.
	Starts int
	// Seed chooses those points: equal seeds give equal fits.
	Seed uint64

	// FrequencyWeights names a column that says how many times each row was observed.
	FrequencyWeights string
	// SamplingWeights names a column of inverse probabilities of being sampled.
	// The covariance is then the sandwich.
	SamplingWeights string

	// Method is optim.Newton{} by default. If another ends short of a maximum
	// before MaxIterations, Newton's method goes on from there.
	Method optim.Method
	// MaxIterations limits the search from each start. The defaults are those of
	// optim.Settings, but Adam hands over after 300 unless there are over 500 reals.
	MaxIterations int
	// Progress is called after each iteration, counted over all starts.
	Progress func(Progress)
}

// Progress is the state of a fit's search.
type Progress struct {
	Iterations int       // iterations completed
	LogLik     float64   // the best log-likelihood so far
	Reals      []float64 // where it was reached; param.Constrain gives the parameters
}
