package rowwise

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
)

// Sum adds up the log-likelihood and its derivatives at one point, block by block.
type Sum struct {
	X, Gradient []float64
	Hessian     *mat.SymDense // nil if it is not wanted
	Rounding    float64       // a bound on the error of the value

	value, lost float64 // the sum, and what rounding has dropped from it
	likelihood  *Likelihood
}

// NewSum returns the empty sum at x, which it keeps.
func (l *Likelihood) NewSum(ctx context.Context, x []float64, hessian bool) (s *Sum, err error) {
	s = &Sum{X: x, Gradient: make([]float64, len(x)), likelihood: l}
	if hessian {
		s.Hessian, err = objective.NewHessian(ctx, len(x), objective.UseProducts)
	}
	return s, err
}

// Value returns the log-likelihood.
func (s *Sum) Value() float64 {
	if notFinite(s.value) {
		return s.value
	}
	return s.value + s.lost
}

// Add adds the rows of b.
func (s *Sum) Add(ctx context.Context, b *Block) error {
	total, err := s.likelihood.Total(ctx, b)
	if err != nil {
		return err
	}
	gradient := make([]float64, len(s.X))
	value, rounding, err := total.BoundedGradient(gradient, s.X)
	if err != nil {
		return s.likelihood.locate(ctx, err, b, s.X)
	}
	floats.Add(s.Gradient, gradient)
	s.Rounding += rounding
	sum := s.value + value
	added := sum - s.value
	s.value, s.lost = sum, s.lost+(s.value-(sum-added))+(value-added)
	if s.Hessian == nil {
		return nil
	}
	var hessian mat.SymDense
	if err := total.Hessian(&hessian, s.X); err != nil {
		return err
	}
	s.Hessian.AddSym(s.Hessian, &hessian)
	return nil
}

// Scale multiplies the sum by c.
func (s *Sum) Scale(c float64) {
	s.value, s.lost, s.Rounding = c*s.value, c*s.lost, c*s.Rounding
	floats.Scale(c, s.Gradient)
	if s.Hessian != nil {
		s.Hessian.ScaleSym(c, s.Hessian)
	}
}

// HessianVec stores in dst the product of the Hessian of blocks at x with v.
func (l *Likelihood) HessianVec(ctx context.Context, dst []float64, blocks Blocks, x, v []float64) error {
	sum, part := make([]float64, len(x)), make([]float64, len(x))
	for b, err := range blocks {
		if err != nil {
			return err
		}
		total, err := l.Total(ctx, b)
		if err != nil {
			return err
		}
		if err := total.HessianVec(part, x, v); err != nil {
			return err
		}
		floats.Add(sum, part)
	}
	copy(dst, sum)
	return nil
}
