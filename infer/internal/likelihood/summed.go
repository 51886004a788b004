package likelihood

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Total is infer.Contribution, for all rows.
type Total struct {
	Rows                             int
	LogLik                           float64
	Gradient, Hessian, ScoreProducts []float64
}

// Summed is the negative log-likelihood of rows that are elsewhere, and are known by their totals at each point.
type Summed struct {
	*totals
	ctx         context.Context
	differences objective.Differences
}

// totals remembers the last few, since each costs a pass over the rows.
type totals struct {
	Sample *Likelihood
	sum    func(ctx context.Context, x []float64) (Total, error)

	mu     sync.Mutex
	rows   int // in the first
	recent []totalAt
}

type totalAt struct {
	Total
	x []float64
}

// errElsewhere is the error of whatever needs the rows themselves.
var errElsewhere = errors.New("it needs the rows themselves, but the fit has only the sums of their contributions")

// BindSummed returns the likelihood of the rows that sum adds up, given that of a sample of them.
func BindSummed(sample *Likelihood, sum func(context.Context, []float64) (Total, error)) (*Likelihood, error) {
	const method = "a fit to summed contributions"
	if err := sample.NeedNoLatent(method); err != nil {
		return nil, err
	}
	if err := objective.CheckHessianSize(sample.Size(), objective.UseProducts); err != nil {
		return nil, fmt.Errorf("infer: %w", err)
	}
	if sample.RowCount == 0 {
		return nil, errors.New("infer: the sample has no rows, want at least one")
	}
	l := &Likelihood{Model: sample.Model, Leaves: sample.Leaves, Kinds: sample.Kinds, Weights: sample.Weights}
	l.Summed = &Summed{totals: &totals{Sample: sample, sum: sum}, ctx: context.Background()}
	l.Function = l.Summed
	return l, l.TraceLike(sample.Table, method)
}

// WithContext returns the same function, whose passes get ctx.
func (s *Summed) WithContext(ctx context.Context) objective.Function {
	return &Summed{totals: s.totals, ctx: ctx}
}

// Rows returns those of every total, or 0 before the first.
func (s *totals) Rows() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.rows
}

// at returns the total at x, which must not be changed.
func (s *totals) at(ctx context.Context, x []float64) (Total, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(s.recent, func(t totalAt) bool { return slices.Equal(t.x, x) }); i >= 0 {
		return s.recent[i].Total, nil
	}
	t, err := s.sum(ctx, slices.Clone(x))
	switch n := len(x); {
	case err != nil:
		return t, err
	case t.Rows < 1:
		return t, fmt.Errorf("the summed Contribution has %d rows, want at least 1", t.Rows)
	case len(t.Gradient) != n || len(t.Hessian) != n*n || len(t.ScoreProducts) != n*n:
		return t, fmt.Errorf("the summed Contribution's Gradient, Hessian and ScoreProducts have lengths %d, %d and %d, want %d, %d and %[5]d",
			len(t.Gradient), len(t.Hessian), len(t.ScoreProducts), n, n*n)
	case s.rows > 0 && t.Rows != s.rows:
		return t, fmt.Errorf("the summed Contribution had %d rows at first but now has %d; every pass must be over the same rows", s.rows, t.Rows)
	}
	const most = 4
	t.Gradient, t.Hessian, t.ScoreProducts = slices.Clone(t.Gradient), slices.Clone(t.Hessian), slices.Clone(t.ScoreProducts)
	s.rows, s.recent = t.Rows, append(s.recent[max(len(s.recent)+1-most, 0):], totalAt{t, slices.Clone(x)})
	return t, nil
}

// Size returns the number of reals.
func (s *Summed) Size() int { return s.Sample.Size() }

// Gradient takes a pass, unless x is remembered.
func (s *Summed) Gradient(dst, x []float64) (float64, error) {
	t, err := s.at(s.ctx, x)
	if err == nil {
		floats.ScaleTo(dst, -1, t.Gradient)
	}
	return -t.LogLik, err
}

// BoundedGradient is Gradient, with the sample's rounding bound scaled up to all rows.
func (s *Summed) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	if value, err = s.Gradient(dst, x); err != nil {
		return 0, 0, err
	}
	_, rounding, err = s.Sample.BoundedGradient(make([]float64, len(x)), x)
	return value, rounding*float64(s.Rows())/s.Sample.Observations() + vector.Eps*math.Abs(value), err
}

// Hessian takes a pass, unless x is remembered.
func (s *Summed) Hessian(dst *mat.SymDense, x []float64) error {
	t, err := s.at(s.ctx, x)
	if err == nil {
		dst.ScaleSym(-1, mat.NewSymDense(len(x), t.Hessian))
		s.differences.Expect(dst)
	}
	return err
}

// SparseHessian returns nil.
func (s *Summed) SparseHessian([]float64) (*sparse.Symmetric, error) { return nil, nil }

// HessianVec takes differences of the gradient. It is asked for where the matrix has lost too many digits to serve.
func (s *Summed) HessianVec(dst, x, v []float64) error {
	at := func(x []float64) (p objective.Point, err error) {
		p = objective.Point{X: x, Gradient: make([]float64, len(x))}
		p.Value, p.Rounding, err = s.BoundedGradient(p.Gradient, x)
		return p, err
	}
	origin, err := at(x)
	if err != nil {
		return err
	}
	return s.differences.HessianVec(dst, objective.Neighbourhood{Origin: origin, At: at, Kinds: s.Sample.Kinds()}, v)
}

// maxLost is the largest relative error that the rounding of summed products may leave in a robust variance.
const maxLost = 1e-4

// ScoreProducts returns the sum over the observations of s·sᵀ, for their scores s at x along the columns of basis.
func (l *Likelihood) ScoreProducts(ctx context.Context, x []float64, basis *mat.Dense) (*mat.SymDense, error) {
	if l.Summed == nil {
		return l.Terms.ScoreProducts(l.Blocks(ctx, nil), x, basis)
	}
	t, err := l.Summed.at(ctx, x)
	if err != nil {
		return nil, err
	}
	products, along := mat.NewSymDense(len(x), t.ScoreProducts), new(mat.Dense)
	along.Product(basis.T(), products, basis)
	for k := range along.RawMatrix().Rows {
		var uncancelled float64
		for i := range x {
			uncancelled += math.Abs(basis.At(i, k)) * math.Sqrt(products.At(i, i))
		}
		if vector.Eps*uncancelled*uncancelled > maxLost*max(along.At(k, k), 1) {
			return nil, errors.New("the parameters are so strongly correlated that the summed products of their scores have too few digits; centre the covariates")
		}
	}
	return mat.NewSymDense(along.RawMatrix().Rows, along.RawMatrix().Data), nil
}
