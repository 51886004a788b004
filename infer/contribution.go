package infer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/rowwise"
)

// Contribution is what some rows add to a log-likelihood and its derivatives at
// one point. It is plain data, and the contributions of chunks add up to that of
// the whole, wherever they were computed. The zero value is that of no rows.
type Contribution struct {
	Rows     int
	LogLik   float64
	Gradient []float64 // with respect to the reals
	// Hessian and ScoreProducts are symmetric matrices, row-major. The latter is
	// the Σ sᵢsᵢᵀ of [Fit.Sandwich].
	Hessian, ScoreProducts []float64
}

// Contribution returns the contribution of a chunk at the given reals of
// m.Params. The rows must be independent. Of opts, which may be nil, it reads only
// the weights; sampling weights keep their scale, since the mean of all is not known.
func (m Model) Contribution(ctx context.Context, chunk Data, reals []float64, opts *Options) (Contribution, error) {
	if ctx == nil {
		return Contribution{}, errNilContext
	}
	l, err := bindChunks(m, func(yield func(Data, error) bool) { yield(chunk, nil) }, opts)
	if err != nil {
		return Contribution{}, err
	}
	if len(reals) != m.Params.Size() {
		return Contribution{}, fmt.Errorf("infer: Contribution: there are %s, want %d", printing.Plural(len(reals), "real"), m.Params.Size())
	}
	if err := objective.CheckHessianSize(len(reals), objective.UseProducts); err != nil {
		return Contribution{}, fmt.Errorf("infer: Contribution: %w", err)
	}
	var sum *rowwise.Sum
	for b, err := range l.Blocks(ctx, nil) {
		if err == nil && sum == nil {
			if err := l.TraceLike(b.Data, "Contribution"); err != nil {
				return Contribution{}, err
			}
			sum = l.Terms.NewSum(reals, true)
		}
		if err == nil {
			err = sum.Add(b)
		}
		if errors.Is(err, rowwise.ErrNoRows) {
			return Contribution{}, nil
		} else if err != nil {
			return Contribution{}, fmt.Errorf("infer: Contribution: %w", err)
		}
	}
	products, err := l.Terms.ScoreProducts(l.Blocks(ctx, nil), reals, nil)
	if err != nil {
		return Contribution{}, fmt.Errorf("infer: Contribution: %w", err)
	}
	return Contribution{
		Rows: l.Source.Rows, LogLik: sum.Value(), Gradient: sum.Gradient,
		Hessian: mat.DenseCopyOf(sum.Hessian).RawMatrix().Data, ScoreProducts: mat.DenseCopyOf(products).RawMatrix().Data,
	}, nil
}

// Add returns the contribution of the rows of both c and d, which must be of one model and point.
func (c Contribution) Add(d Contribution) (Contribution, error) {
	sum := Contribution{Rows: c.Rows + d.Rows, LogLik: c.LogLik + d.LogLik}
	var failure error
	add := func(name string, a, b []float64) []float64 {
		switch {
		case c.Rows == 0 && len(a) == 0, d.Rows == 0 && len(b) == 0:
			return slices.Concat(a, b)
		case len(a) != len(b):
			failure = cmp.Or(failure, fmt.Errorf("infer: Contribution.Add: %s has lengths %d and %d, want equal ones", name, len(a), len(b)))
			return nil
		}
		return floats.AddTo(make([]float64, len(a)), a, b)
	}
	sum.Gradient = add("Gradient", c.Gradient, d.Gradient)
	sum.Hessian = add("Hessian", c.Hessian, d.Hessian)
	sum.ScoreProducts = add("ScoreProducts", c.ScoreProducts, d.ScoreProducts)
	if failure != nil {
		return Contribution{}, failure
	}
	return sum, nil
}
