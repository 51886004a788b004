package infer

import "github.com/paramcook/paramcook/optim"

// Options adjusts a fit. Nil and zero fields mean good defaults.
type Options struct {
	// Start holds constrained values to start from, as param.Unconstrain takes
	// them. A map may name only some of the parameters.
	Start any
	// Method is optim.Newton{} by default.
	Method optim.Method
	// MaxIterations limits the search; see optim.Settings for the defaults.
	MaxIterations int
	// Progress is called after each iteration of the search.
	Progress func(Progress)
}

// Progress is the state of a fit's search.
type Progress struct {
	Iterations int       // iterations completed
	LogLik     float64   // the best log-likelihood so far
	Reals      []float64 // where it was reached; param.Constrain gives the parameters
}
