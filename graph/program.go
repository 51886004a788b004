package graph

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Program is a compiled function of a vector x, with exact derivatives.
//
// It is safe for concurrent use. Long arrays are spread over all cores, and the
// results have the same bits whatever their number. Each kind of derivative is
// compiled at its first use; after that, Gradient and HessianVec allocate nothing.
type Program struct{ p *program.Program }

func init() {
	guard.Bind = func(ctx context.Context, f any) any {
		if p, ok := f.(*Program); ok {
			return &Program{p.p.WithContext(ctx)}
		}
		return f
	}
}

// Size returns the length of x.
func (p *Program) Size() int { return p.p.Size() }

// Eval returns the entries of the function's value at x, row-major.
func (p *Program) Eval(x []float64) ([]float64, error) {
	y, err := p.p.Eval(x)
	return y, in("Eval", err)
}

// Gradient returns the value at x, which must be a single number, and stores its
// gradient in dst, which must be as long as x.
func (p *Program) Gradient(dst, x []float64) (value float64, err error) {
	value, err = p.p.Gradient(dst, x)
	return value, in("Gradient", err)
}

// Hessian stores the second derivatives at x in dst. An empty dst is resized.
// A matrix above 2 GiB, which is one of order above 16,384, is refused.
func (p *Program) Hessian(dst *mat.SymDense, x []float64) error {
	return in("Hessian", p.p.Hessian(dst, x))
}

// HessianVec stores in dst the product of the Hessian at x with v, for about the
// cost of three gradients and without forming the matrix.
func (p *Program) HessianVec(dst, x, v []float64) error {
	return in("HessianVec", p.p.HessianVec(dst, x, v))
}

// Jacobian stores in dst the derivative of each entry of the value, by row, with
// respect to each entry of x, by column. An empty dst is resized. A matrix above 2 GiB is refused.
func (p *Program) Jacobian(dst *mat.Dense, x []float64) error {
	return in("Jacobian", p.p.Jacobian(dst, x))
}

func in(method string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("graph: %s: %w", method, err)
}
