package infer

import (
	"context"
	"fmt"
)

// bind checks the data and binds the model to them.
func bind(m Model, data Data, _ *Options) (*likelihood, error) {
	t, err := readTable(data)
	if err != nil {
		return nil, err
	}
	return newLikelihood(m, t)
}

// explainStart adds to err, which wraps optim.ErrStart, what the data tell of
// why the log-likelihood is not finite at the reals x.
func (l *likelihood) explainStart(err error, data Data, x []float64) error {
	if t, _ := readTable(data); t != nil && t.firstInfinity() != "" {
		return fmt.Errorf("%w (%s)", err, t.firstInfinity())
	}
	return err
}

// defaultCovariance returns f with the covariance that MLE gives by default.
// It is called only if f has one.
func (l *likelihood) defaultCovariance(_ context.Context, f *Fit) (*Fit, error) { return f, nil }

// observations returns the sample size of the BIC: 0 if there are no data.
func (l *likelihood) observations() float64 { return float64(l.rows) }
