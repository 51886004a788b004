package infer

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/paramcook/paramcook/infer/internal/estimate"
	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/problem"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// MLE finds the parameters that maximise the model's likelihood on data.
//
// A nil error means an interior, identified maximum. With ErrNotConverged, ErrBoundary or
// ErrNotIdentified, the error is a [*Failure], and the Fit holds the best point found.
// With any other error, which is one of the model, data, options or start, the Fit is nil.
//
// If ctx cuts the search short, the error is both ErrNotConverged and ctx's own. If a verdict had been reached by
// then, and only further starts were under way, the Fit is whole and ctx's error comes beside that verdict.
func MLE(ctx context.Context, m Model, data Data, opts *Options) (*Fit, error) {
	return Prepare(m).inMemory(ctx, data, opts, (*problem.Model).Bind)
}

// Prepared is a model that keeps what it compiles, for fits to many data sets. It is safe for concurrent use.
type Prepared struct {
	model   Model
	checked guard.Lazy[*problem.Model]
}

// Prepare returns the model for repeated use. An error in it is reported by each fit.
//
// Data sets share their plans if their columns have the same names and shapes, and their constants are equal. If the rows are
// independent, or the log-likelihood is the Sum of such, they may be of any number; otherwise each number has its own plans.
// Where the values of the data shape the plan, each fit makes its own: with latent
// variables, and with 100 reals or more of which a column of codes picks some.
//
// The model's LogLik is called a few times, on columns of other lengths too, and must build the same formula each time.
func Prepare(m Model) *Prepared { return &Prepared{model: m} }

// MLE is the function [MLE], whose result it gives but for rounding.
func (p *Prepared) MLE(ctx context.Context, data Data, opts *Options) (*Fit, error) {
	return p.inMemory(ctx, data, opts, (*problem.Model).Rebind)
}

// WithMemoryLimit returns a context under which the calls of this package together hold at most so many bytes in their large
// arrays, and a quarter of that in one matrix. A call that would need more ends with an error. Give each request of a
// service its own. With or without it, a call keeps within what the machine, the cgroup, the rlimits and GOMEMLIMIT leave.
func WithMemoryLimit(ctx context.Context, bytes int64) context.Context {
	return memory.WithLimit(ctx, bytes)
}

// check returns the model as the internal packages take it.
func (p *Prepared) check(ctx context.Context) (*problem.Model, error) {
	switch {
	case ctx == nil:
		return nil, errNilContext
	case p == nil:
		return nil, errors.New("infer: the Prepared is nil")
	}
	return p.checked.Get(context.WithoutCancel(ctx), p.model.check)
}

// inMemory fits data that bind turns into a problem.
func (p *Prepared) inMemory(
	ctx context.Context, data Data, opts *Options,
	bind func(*problem.Model, context.Context, map[string]any, rowwise.Weights) (problem.Problem, error),
) (*Fit, error) {
	return p.fit(ctx, opts, func(m *problem.Model, _ problem.Setup) (problem.Problem, error) {
		late, release := guard.WithGrace(ctx) // the errors of a small model come before that of ctx
		defer release()
		return bind(m, late, data, opts.weights())
	})
}

// fit is the one path of all fits.
func (p *Prepared) fit(ctx context.Context, opts *Options, bind func(*problem.Model, problem.Setup) (problem.Problem, error)) (*Fit, error) {
	m, err := p.check(ctx)
	if err != nil {
		return nil, err
	}
	own, err := opts.internal()
	if err != nil {
		return nil, err
	}
	needsSandwich := opts.weights().Sampling != ""
	if needsSandwich {
		if err := objective.CheckHessianSize(ctx, m.Params.Size(), objective.UseProducts); err != nil {
			return nil, fmt.Errorf("infer: sampling weights need the sandwich, and %w", err)
		}
	}
	result, err := estimate.Run(ctx, m, own, func(setup problem.Setup) (problem.Problem, error) { return bind(m, setup) })
	if errors.As(err, new(rowwise.Interruption)) {
		return nil, &Failure{Verdict: ErrNotConverged, text: err.Error(), cause: err}
	} else if err != nil {
		return nil, err
	}
	f := newFit(result)
	if !needsSandwich || f.refusal(false) != nil {
		return f, f.err
	}
	late, release := guard.WithGrace(ctx)
	defer release()
	robust, err := f.WithContext(late).Sandwich()
	if err != nil && result.Facts.Observations < 2 {
		return nil, err
	} else if err != nil {
		robust = newFit(result.Interrupted(cmp.Or(ctx.Err(), err)))
	}
	return robust, robust.err
}
