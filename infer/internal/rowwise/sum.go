package rowwise

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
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
func (l *Likelihood) NewSum(x []float64, hessian bool) *Sum {
	s := &Sum{X: x, Gradient: make([]float64, len(x)), likelihood: l}
	if hessian {
		s.Hessian = mat.NewSymDense(len(x), nil)
	}
	return s
}

// Value returns the log-likelihood.
func (s *Sum) Value() float64 {
	if notFinite(s.value) {
		return s.value
	}
	return s.value + s.lost
}

// Add adds the rows of b.
func (s *Sum) Add(b *Block) error {
	e := s.likelihood.Evaluator(b.Data.Rows)
	total, err := e.Total(b)
	if err != nil {
		return err
	}
	gradient := make([]float64, len(s.X))
	value, rounding, err := total.BoundedGradient(gradient, s.X)
	if err != nil {
		return e.Locate(err, b, s.X)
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
	if floats.Scale(c, s.Gradient); s.Hessian != nil {
		s.Hessian.ScaleSym(c, s.Hessian)
	}
}

// HessianVec stores in dst the product of the Hessian of blocks at x with v.
func (l *Likelihood) HessianVec(dst []float64, blocks Blocks, x, v []float64) error {
	sum, part := make([]float64, len(x)), make([]float64, len(x))
	for b, err := range blocks {
		if err != nil {
			return err
		}
		total, err := l.Evaluator(b.Data.Rows).Total(b)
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
