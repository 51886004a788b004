package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paramcook/paramcook/infer/internal/likelihood"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/infer/internal/search"
	"github.com/paramcook/paramcook/internal/numeric/vector"
	"github.com/paramcook/paramcook/optim"
)

// MLEChunks fits a likelihood whose data come in chunks. With an error there is no fit.
func MLEChunks(ctx context.Context, l *likelihood.Likelihood, opts Options) (*Fit, error) {
	p := &firstPass{Passes: &likelihood.Passes{Ctx: ctx, Likelihood: l}}
	if search.IsNewton(opts.Method) {
		newton, _ := opts.Method.(optim.Newton)
		newton.Refresh = true
		opts.Method, p.Eager = newton, p.Size() <= cmp.Or(newton.DenseLimit, objective.DenseLimit)
	}
	var err error
	if p.blank, p.starts, err = prepare(l, opts); err != nil {
		return nil, err
	}
	f, err := p.fit()
	if err != nil {
		return nil, err
	}
	// The fit outlives ctx, and the sample.
	f.Objective = &likelihood.Passes{Ctx: context.Background(), Likelihood: l, Eager: p.Eager}
	if l.Function = f.Objective; f.Covariance != nil && f.Covariance.Products != nil {
		f.Covariance.Products.F = f.Free.Restrict(f.Objective)
	}
	return f, nil
}

// firstPass evaluates a first guess, which is Options.Start or a fit to the
// first block, and draws a sample of all rows in case that guess proves poor.
type firstPass struct {
	*likelihood.Passes
	blank  Fit // holds the options and the fixed parameters
	starts search.Starts
	sample rowwise.Sample
	guess  *rowwise.Sum
}

// fit runs the pass and then the search.
func (p *firstPass) fit() (*Fit, error) {
	l := p.Likelihood
	err := p.read()
	if errors.As(err, new(rowwise.Interruption)) {
		return p.interrupted(err, p.guess)
	} else if err != nil {
		return nil, err
	}
	l.RowCount, l.Tally = l.Source.Rows, l.Source.Tally
	if l.Weights, err = l.Weights.Normalized(l.Tally); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	if p.sample.Whole() {
		return p.fitSample(p.blank)
	}
	p.guess.Scale(1 / l.Weights.Unit)
	p.Remember(p.guess)

	best := p.guess
	x := p.secondGuess()
	p.sample = rowwise.Sample{} // the further passes need not hold its memory
	if x != nil {
		other, err := p.At(x, false)
		if err != nil {
			return p.interrupted(err, best)
		}
		if !usable(best) || usable(other) && other.Value() > best.Value() {
			best = other
		}
	}
	s, start := p.blank.Searcher(p.Ctx, p.Passes), p.blank.Free.Pick(best.X)
	if !usable(best) { // as when a row outside the samples lies beyond their fitted support
		start = p.starts.First
	}
	result := s.Maximize(start)
	return p.blank.conclude(p.Ctx, p.Passes, result, s.Err)
}

func usable(s *rowwise.Sum) bool { return vector.Finite(s.Value()) && vector.Finite(s.Gradient...) }

func (p *firstPass) read() error {
	l := p.Likelihood
	for b, err := range l.Blocks(p.Ctx, nil) {
		if errors.As(err, new(rowwise.Interruption)) {
			return err
		} else if err != nil {
			return fmt.Errorf("infer: %w", err)
		}
		if p.sample.Add(b); p.guess == nil {
			if err := l.TraceLike(b.Data, "a fit to chunks"); err != nil {
				return err
			}
			x := p.blank.Free.Point(p.starts.First)
			if p.blank.options.Start == nil {
				x, _ = p.startFromSample()
			}
			p.guess = l.Terms.NewSum(x, p.Eager)
		}
		if err := p.guess.Add(b); err != nil {
			return fmt.Errorf("infer: Model.LogLik: %w", err)
		}
	}
	return nil
}

// interrupted returns the Fit at the best point, if there is one, with the error that ended the search.
func (p *firstPass) interrupted(err error, best *rowwise.Sum) (*Fit, error) {
	if best == nil {
		return nil, err
	}
	point := objective.Point{X: p.blank.Free.Pick(best.X), Value: math.NaN()}
	if p.Likelihood.Source.Passes > 0 {
		point.Value = -best.Value()
	}
	return p.blank.conclude(p.Ctx, p.Passes, search.Result{Point: point}, err)
}

// fitSample fits the sample, with the options of blank.
func (p *firstPass) fitSample(blank Fit) (*Fit, error) {
	b, _ := p.sample.Block()
	if b == nil {
		return nil, rowwise.ErrNoRows
	}
	total, err := p.Likelihood.Terms.Evaluator(b.Data.Rows).Total(b)
	if err != nil {
		return nil, fmt.Errorf("infer: Model.LogLik: %w", err)
	}
	return blank.best(p.Ctx, objective.Negated(total), p.starts, b.Data)
}

// startFromSample returns all reals of the estimate from the sample, and its fit, which is nil after an
// error. It leaves at the start the reals that the sample sends to a boundary, as one lacking a category does.
func (p *firstPass) startFromSample() ([]float64, *Fit) {
	blank := p.blank
	blank.options = Options{}
	f, err := p.fitSample(blank)
	if err != nil || f.Interruption != nil { // the pass reports it
		return blank.Free.Point(p.starts.First), nil
	}
	return f.Free.Point(f.interior(p.starts.First)), f
}

// interior returns the free reals of the estimate, but those of start for any that are at a boundary.
func (f *Fit) interior(start []float64) []float64 {
	x := slices.Clone(f.X)
	for k, sign := range f.Direction {
		if sign != 0 {
			x[k] = start[k]
		}
	}
	return x
}

// likeAnotherSample reports whether a value of the objective is no worse than the estimate from another
// sample would have. Each row of the fit's sample stands for the given number of observations.
func (f *Fit) likeAnotherSample(value, frequency float64) bool {
	// Between two samples the gap is χ² on the number of reals. This is twice its mean, and over five standard deviations more.
	const deviations = 8
	reals := float64(len(f.X))
	return (value-f.Value)/frequency < 2*reals+deviations*math.Sqrt(reals)
}

// secondGuess returns the estimate from the sample of all rows, or nil if the
// first guess differs from it by no more than two samples would.
func (p *firstPass) secondGuess() []float64 {
	x, f := p.startFromSample()
	if f == nil || slices.Equal(x, p.guess.X) {
		return nil
	}
	value, err := f.Objective.Gradient(make([]float64, len(x)), p.guess.X)
	_, frequency := p.sample.Block()
	if err == nil && usable(p.guess) && f.likeAnotherSample(value, frequency) {
		return nil
	}
	return x
}
