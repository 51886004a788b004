package infer

import (
	"fmt"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/optim"
)

// startingReals returns the reals of the user's start, with defaults for what it leaves out,
// and marks those that the user gave.
func startingReals(l *likelihood, start any) (x []float64, given []bool, err error) {
	x = l.leaves.Start()
	if start == nil {
		return x, make([]bool, len(x)), nil
	}
	x, given, err = layout.Unconstrain(l.model.Params, start, x)
	if err != nil {
		return nil, nil, fmt.Errorf("infer: Options.Start: %w", err)
	}
	return x, given, nil
}

// startError reports a log-likelihood or gradient that is not finite at the
// start. It wraps optim.ErrStart.
type startError struct {
	logLik float64
	x      []float64
}

func (e startError) Error() string {
	what := "the gradient of the log-likelihood is not finite"
	if !finite(e.logLik) {
		what = fmt.Sprintf("the log-likelihood is %v", e.logLik)
	}
	return "infer: " + what + " at the start; check the model, or set Options.Start"
}

func (startError) Unwrap() error { return optim.ErrStart }
