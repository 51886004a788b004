package information

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/krylov"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

const (
	// residual is the relative residual at which conjugate gradients stop. A
	// variance converges as its square, and so has all the digits that H allows.
	residual = 1e-10
	// sweeps limits conjugate gradients, in multiples of the order. Without rounding, one would do.
	sweeps = 3
	// leastRayleigh is the least curvature, for rows of length 1, that the solver's
	// own floor under the curvature does not distort.
	leastRayleigh = 1e3 * krylov.LeastCurvature
)

// Products is an information matrix that is known by its products with vectors.
type Products struct {
	// F is the function whose Hessian it is. It may be replaced by an equal one.
	F objective.Function

	x      []float64
	system *krylov.System

	mu     sync.Mutex // guards the two matrices, which are formed once
	matrix mat.Symmetric
	dense  *Covariance
}

// NewProducts returns the information of e's function at x.
func NewProducts(e objective.Evaluator, x []float64) *Products {
	p := &Products{F: e.F, x: x}
	p.system = krylov.NewSystem(p.operator(e), vector.Fill(make([]float64, len(x)), 1), rand.New(rand.NewPCG(1, 1)))
	return p
}

func (p *Products) operator(e objective.Evaluator) krylov.Operator {
	return func(v []float64) []float64 { return e.HessianVec(p.x, v) }
}

// detached returns an evaluator for use after the fit, whose own context may have ended.
func (p *Products) detached(ctx context.Context) objective.Evaluator {
	return objective.Evaluator{Guard: &guard.Guard{Ctx: ctx}, F: objective.WithContext(ctx, p.F)}
}

// Scale returns about the roots of the diagonal, which must not be changed.
func (p *Products) Scale() []float64 { return p.system.Scale }

// Solve returns H⁻¹v by e's products, or NaNs if H is not positive definite beyond rounding error.
func (p *Products) Solve(e objective.Evaluator, v []float64) []float64 {
	s := p.system.With(p.operator(e)).Solve(v, math.Inf(1), residual, sweeps*len(v))
	scaled := floats.MulTo(make([]float64, len(v)), s.Step, p.Scale())
	if !s.Converged || 2*s.Decrease < leastRayleigh*floats.Dot(scaled, scaled) {
		return vector.Fill(s.Step, math.NaN())
	}
	return vector.Scaled(-1, s.Step)
}

func (p *Products) inverseTimes(v []float64) []float64 {
	return p.Solve(p.detached(context.Background()), v)
}

// Dense returns the information and its inverse as matrices, which it forms once.
func (p *Products) Dense(ctx context.Context) (mat.Symmetric, *Covariance, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.dense == nil {
		e := p.detached(ctx)
		p.matrix = e.Hessian(p.x)
		if p.dense = Whiten(e, p.x, p.matrix); p.dense == nil {
			return nil, nil, cmp.Or(e.Err, errors.New("the information is too near to singular to invert"))
		}
	}
	return p.matrix, p.dense, nil
}
