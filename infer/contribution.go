package infer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/paramcook/paramcook/infer/internal/printing"
	"github.com/paramcook/paramcook/infer/internal/problem"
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
	return Prepare(m).Contribution(ctx, chunk, reals, opts)
}

// Contribution is [Model.Contribution], which compiles only once for all chunks and points.
func (p *Prepared) Contribution(ctx context.Context, chunk Data, reals []float64, opts *Options) (Contribution, error) {
	m, err := p.check(ctx)
	if err != nil {
		return Contribution{}, err
	}
	if len(reals) != m.Params.Size() {
		return Contribution{}, fmt.Errorf("infer: Contribution: there are %s, want %d", printing.Plural(len(reals), "real"), m.Params.Size())
	}
	c, err := m.Contribution(ctx, chunk, opts.weights(), reals)
	return Contribution(c), err
}

// MLESummed is [MLE] for rows that are elsewhere, as in a cluster. sum returns the total of all their Contributions
// at the given reals, with the weights of opts. It must add them in a fixed order, and is not called concurrently.
//
// sample holds some of the rows, such as 10⁵. The search starts from a fit to them, to which Options.Starts applies,
// or from Options.Start if that fits them about as well. A regular model then needs about six sums.
//
// With weights, a total's Rows must count the observations: each row as often as its frequency, and not at all if its
// sampling weight is 0. Sampling weights should be scaled to average 1 over those.
//
// An error from sum or ctx comes with ErrNotConverged and the best Fit so far, whose Params resume the search as Options.Start.
// The Fit keeps sum, for Profile and the sandwich. Its ClusterSandwich and Bootstrap need the rows, and are errors.
func MLESummed(
	ctx context.Context, m Model, sample Data, sum func(ctx context.Context, reals []float64) (Contribution, error), opts *Options,
) (*Fit, error) {
	if sum == nil {
		return nil, errors.New("infer: the function that sums the contributions is nil")
	}
	if err := opts.refuseAdam("sums"); err != nil {
		return nil, err
	}
	add := func(ctx context.Context, reals []float64) (problem.Contribution, error) {
		total, err := sum(ctx, reals)
		return problem.Contribution(total), err
	}
	return Prepare(m).fit(ctx, opts, func(m *problem.Model, setup problem.Setup) (problem.Problem, error) {
		return m.BindRemote(ctx, sample, add, opts.weights(), setup)
	})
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
