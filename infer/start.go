package infer

import (
	"fmt"
	"math"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/optim"
)

// startingReals returns the reals of the user's start, with defaults for what it leaves out.
func startingReals(l *likelihood, start any) ([]float64, error) {
	x := l.leaves.Start()
	if start == nil {
		return x, nil
	}
	x, _, err := layout.Unconstrain(l.model.Params, start, x)
	if err != nil {
		return nil, fmt.Errorf("infer: Options.Start: %w", err)
	}
	return x, nil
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

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
