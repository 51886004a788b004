package infer

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/rowwise"
)

// survey is the first pass over chunks. It evaluates a first guess, which is
// Options.Start or a fit to the first block, and draws a sample of all rows in
// case that guess proves poor.
type survey struct {
	*passes
	opts *Options

	blank  *Fit      // holds the options and the fixed parameters
	start  []float64 // Options.Start or its default
	sample rowwise.Sample
	guess  *rowwise.Sum
}

// fit runs the survey and then the search.
func (s *survey) fit() (*Fit, error) {
	l := s.likelihood
	var err error
	if s.blank, s.start, _, err = unfitted(l, s.opts); err != nil {
		return nil, err
	}
	if err := s.pass(); errors.As(err, new(rowwise.Interruption)) {
		return s.interrupted(err, s.guess)
	} else if err != nil {
		return nil, err
	}
	l.rows, l.tally = l.source.Rows, l.source.Tally
	if l.weights, err = l.weights.Normalized(l.tally); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	s.guess.Scale(1 / l.weights.Unit)
	s.remember(s.guess)

	best := s.guess
	if x := s.secondGuess(); x != nil {
		other, err := s.at(x, false)
		if err != nil {
			return s.interrupted(err, best)
		}
		if !usable(best) || usable(other) && other.Value() > best.Value() {
			best = other
		}
	}
	if !usable(best) { // as when a row outside the samples lies beyond their fitted support
		return s.blank.refit(s.ctx, s.passes, s.start)
	}
	return s.blank.refit(s.ctx, s.passes, best.X)
}

func usable(s *rowwise.Sum) bool {
	return finite(s.Value()) && allFinite(s.Gradient)
}

func (s *survey) pass() error {
	l := s.likelihood
	for b, err := range l.blocks(s.ctx, nil) {
		if errors.As(err, new(rowwise.Interruption)) {
			return err
		} else if err != nil {
			return fmt.Errorf("infer: %w", err)
		}
		if s.sample.Add(b); s.guess == nil {
			if err := l.traceLike(b.Data, "a fit to chunks"); err != nil {
				return err
			}
			x := s.start
			if s.opts.Start == nil {
				x, _ = s.fitSample()
			}
			s.guess = l.terms.NewSum(x, s.eager)
		}
		if err := s.guess.Add(b); err != nil {
			return fmt.Errorf("infer: Model.LogLik: %w", err)
		}
	}
	return nil
}

// interrupted returns the Fit at the best point, if there is one, with the error that ended the search.
func (s *survey) interrupted(err error, best *rowwise.Sum) (*Fit, error) {
	if best == nil {
		return nil, fmt.Errorf("%w: %w", ErrNotConverged, err)
	}
	fit, failure := s.blank.refit(s.ctx, broken{s.passes, err}, best.X)
	if fit != nil && s.likelihood.source.Passes > 0 {
		fit.end.Value = -best.Value()
	}
	return fit, failure
}

// fitSample returns the estimate from the sample, and its fit. It leaves at the
// start the reals that the sample sends to the boundary, as one lacking a category does.
func (s *survey) fitSample() ([]float64, *Fit) {
	b, _ := s.sample.Block()
	if b == nil {
		return s.start, nil
	}
	total, err := s.likelihood.terms.Evaluator(b.Data.Rows).Total(b)
	if err != nil {
		return s.start, nil // the pass reports it
	}
	opts := *s.opts
	opts.Method, opts.MaxIterations, opts.Progress = nil, 0, nil
	fit, err := fitObjective(s.ctx, s.likelihood, negated{total}, &opts)
	switch {
	case err == nil || errors.Is(err, ErrNotIdentified):
		return fit.reals, fit
	case !errors.Is(err, ErrBoundary) || fit.runaway == nil:
		return s.start, nil
	}
	x := slices.Clone(fit.reals)
	for k, i := range fit.free.index {
		if fit.runaway[k] != 0 {
			x[i] = s.start[i]
		}
	}
	return x, fit
}

// secondGuess returns the estimate from the sample of all rows, or nil if the
// first guess differs from it by no more than two samples would.
func (s *survey) secondGuess() []float64 {
	x, fit := s.fitSample()
	if fit == nil || slices.Equal(x, s.guess.X) {
		return nil
	}
	value, err := fit.objective.Gradient(make([]float64, len(x)), s.guess.X)
	_, frequency := s.sample.Block()
	// Between two samples, the gap is on average the number of reals.
	gap, reals := (value-fit.end.Value)/frequency, float64(len(fit.free.index))
	if err == nil && usable(s.guess) && gap < 2*reals+8*math.Sqrt(reals) {
		return nil
	}
	return x
}
