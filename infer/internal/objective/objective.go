// Package objective defines what the searches, verdicts and profiles of package
// infer work on: a negative log-likelihood of a vector of reals, with two
// derivatives and a bound on its rounding error.
package objective

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/optim"
)

// Function is a scalar function of the reals. It belongs to one call, and works under that call's limits.
type Function interface {
	optim.HessianObjective
	optim.HessianVecObjective
	// BoundedGradient is Gradient with a bound on the rounding error of the value.
	BoundedGradient(dst, x []float64) (value, rounding float64, err error)
	// SparseHessian returns the Hessian if it is large and sparse, and otherwise nil.
	SparseHessian(x []float64) (*sparse.Symmetric, error)
}

// Unknown, with an infinite rounding bound, is the value of a function that could not be computed at a point which may be in its domain.
const Unknown = math.MaxFloat64

// DenseLimit is the most reals for which a Hessian is cheap to form and factorise.
const DenseLimit = 500

// What to do about a Hessian that is too large.
const (
	UseProducts = "Model.Compile gives a program whose HessianVec needs no matrix"
	UseDelta    = "Fit.Delta, Fit.Profile and, for the parameters that you choose, Fit.DeltaCovariance need no such matrix, " +
		"only its sparse form or Hessian-vector products (HessianVec)"
)

// CheckHessianSize refuses a matrix that would take too much memory, and says what to do instead.
func CheckHessianSize(ctx context.Context, reals int, instead string) error {
	return tooLarge(memory.CheckMatrix(ctx, reals, reals), reals, instead)
}

// NewHessian returns a matrix of zeros, or the error of [CheckHessianSize] or of the context.
func NewHessian(ctx context.Context, reals int, instead string) (*mat.SymDense, error) {
	if err := CheckHessianSize(ctx, reals, instead); err != nil {
		return nil, err
	}
	entries, err := guard.Zeros(ctx, reals*reals)
	if err := cmp.Or(ctx.Err(), tooLarge(err, reals, instead)); err != nil {
		return nil, err
	}
	return mat.NewSymDense(reals, entries), nil
}

func tooLarge(refusal error, reals int, instead string) error {
	if refusal == nil {
		return nil
	}
	return fmt.Errorf("a Hessian of %d reals %w; %s", reals, refusal, instead)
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
	err := n.Function.Hessian(dst, x)
	floats.Scale(-1, dst.RawSymmetric().Data)
	return err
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
func Pessimistic(f Function) Function { return pessimistic{f} }

type pessimistic struct{ Function }

func (p pessimistic) Gradient(dst, x []float64) (float64, error) {
	value, rounding, err := p.BoundedGradient(dst, x)
	return value + rounding, err
}
