package dist

import (
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// The functions of this file check a parameter, at its own shape. They return it
// with NaN in place of the values that are out of range.

// nanUnless returns x where valid holds. That condition lacks the last rank axes of x.
func nanUnless(valid, x *ir.Node, rank int) *ir.Node {
	if valid.IsNum(1) {
		return x
	}
	for range rank {
		valid = ir.Unsqueeze(valid, -1)
	}
	return ir.Surrogate(ir.Where.Of(valid, x, x.Num(math.NaN())), x)
}

func finite(x *ir.Node) *ir.Node      { return nanUnless(isFinite(x), x, 0) }
func positive(x *ir.Node) *ir.Node    { return nanUnless(within(x, tiny, huge), x, 0) }
func nonNegative(x *ir.Node) *ir.Node { return nanUnless(within(x, 0, huge), x, 0) }
func probability(x *ir.Node) *ir.Node { return nanUnless(within(x, 0, 1), x, 0) }
func simplex(x *ir.Node) *ir.Node     { return nanUnless(isSimplex(x), x, 1) }
func count(x *ir.Node) *ir.Node       { return ir.StopGradient(nanUnless(isCount(x), x, 0)) }

// positiveOrInf checks a parameter in which the distribution has a limit at
// infinity. A number at which that limit is reached stands in for all greater ones.
func positiveOrInf(x *ir.Node) *ir.Node {
	const limit = 1e150
	return nanUnless(within(x, tiny, inf), ir.Where.Of(within(x, limit, inf), x.Num(limit), x), 0)
}

// lowerFactor checks Cholesky factors: lower triangular, with a positive diagonal.
func lowerFactor(l *ir.Node) *ir.Node {
	triangular := every(isZero(l.Sub(ir.Triangle(l, false))), 2) // and finite
	return nanUnless(and(triangular, every(within(ir.Diagonal(l), tiny, huge), 1)), l, 2)
}

// factorOf checks symmetric positive definite matrices, and returns their Cholesky factors.
func factorOf(a *ir.Node) *ir.Node {
	overScale := a.Num(1).Div(ir.Sqrt.Of(ir.Diagonal(a)))
	asymmetry := ir.Unsqueeze(overScale, -1).Mul(a.Sub(a.T())).Mul(ir.Unsqueeze(overScale, -2))
	a = nanUnless(every(within(asymmetry, -slack, slack), 2), a, 2)
	return ir.Cholesky(ir.SymmetricPart(a))
}
