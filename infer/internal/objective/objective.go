// Package objective defines what the searches, verdicts and profiles of package
// infer work on: a negative log-likelihood of a vector of reals, with two
// derivatives and a bound on its rounding error.
package objective

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/optim"
)

// Function is a scalar function of the reals. It may also be an optim.BatchObjective.
type Function interface {
	optim.HessianObjective
	optim.HessianVecObjective
	// BoundedGradient is Gradient with a bound on the rounding error of the value.
	BoundedGradient(dst, x []float64) (value, rounding float64, err error)
	// SparseHessian returns the Hessian if it is large and sparse, and otherwise nil.
	SparseHessian(x []float64) (*sparse.Symmetric, error)
}

// DenseLimit is the most reals for which a Hessian is cheap to form and factorise.
const DenseLimit = 500

// What to do about a Hessian that is too large.
const (
	UseProducts = "Model.Compile gives a program whose HessianVec needs no matrix"
	UseSparse   = "Fit.Delta, Fit.Estimates, Fit.WaldTest and Fit.Profile need only its sparse form"
	UseDelta    = "Fit.Delta and Fit.Profile need no matrix, only Hessian-vector products (HessianVec)"
)

// CheckHessianSize refuses a matrix that would take too much memory, and says what to do instead.
func CheckHessianSize(reals int, instead string) error {
	if err := memory.CheckMatrix(context.Background(), reals, reals); err != nil {
		return fmt.Errorf("a Hessian of %d reals %v; %s", reals, err, instead)
	}
	return nil
}

// Negated returns −f, which turns a log-likelihood into a function to minimise.
func Negated(f Function) Function { return negated{f} }

type negated struct{ Function }

func (n negated) Gradient(dst, x []float64) (float64, error) {
	value, err := n.Function.Gradient(dst, x)
	floats.Scale(-1, dst)
	return -value, err
}

func (n negated) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	value, rounding, err = n.Function.BoundedGradient(dst, x)
	floats.Scale(-1, dst)
	return -value, rounding, err
}

func (n negated) Hessian(dst *mat.SymDense, x []float64) error {
	if err := n.Function.Hessian(dst, x); err != nil {
		return err
	}
	dst.ScaleSym(-1, dst)
	return nil
}

func (n negated) SparseHessian(x []float64) (*sparse.Symmetric, error) {
	h, err := n.Function.SparseHessian(x)
	if h != nil {
		floats.Scale(-1, h.Values)
	}
	return h, err
}

func (n negated) HessianVec(dst, x, v []float64) error {
	err := n.Function.HessianVec(dst, x, v)
	floats.Scale(-1, dst)
	return err
}

// Pessimistic returns f with its rounding bound added to its value. A search of
// that function gains nothing by going where rounding error swamps f.
func Pessimistic(f Function) Function {
	if _, is := f.(pessimistic); is {
		return f
	}
	return pessimistic{f}
}

type pessimistic struct{ Function }

func (p pessimistic) Gradient(dst, x []float64) (float64, error) {
	value, rounding, err := p.BoundedGradient(dst, x)
	return value + rounding, err
}

func (p pessimistic) OneSided() Function {
	if f := OneSided(p.Function); f != nil {
		return Pessimistic(f)
	}
	return nil
}

// Cancellable is a Function that wraps others, and can pass a context on to them.
type Cancellable interface {
	WithContext(ctx context.Context) Function
}

// WithContext returns f, with any compiled program in it returning soon after ctx is done.
func WithContext(ctx context.Context, f Function) Function {
	switch f := f.(type) {
	case *program.Program:
		return f.WithContext(ctx)
	case Cancellable:
		return f.WithContext(ctx)
	}
	return f
}

func (n negated) WithContext(ctx context.Context) Function {
	return negated{WithContext(ctx, n.Function)}
}
