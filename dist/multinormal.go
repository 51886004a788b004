package dist

import (
	"math"
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// MultiNormal returns the log-density of the multivariate normal distribution with
// mean mu and covariance matrix sigma, which must be symmetric and positive definite.
func MultiNormal[X, M Vector, S Matrix](x X, mu M, sigma S) *graph.Node {
	return multiNormalFamily.density(x, mu, sigma)
}

// MultiNormalChol is [MultiNormal] with the covariance matrix chol·cholᵀ.
// The factor must be lower triangular, with a positive diagonal.
func MultiNormalChol[X, M Vector, L Matrix](x X, mu M, chol L) *graph.Node {
	return multiNormalCholFamily.density(x, mu, chol)
}

// MultiStudentsT returns the log-density of the multivariate Student's t
// distribution with location mu, nu > 0 degrees of freedom and scale matrix sigma,
// which must be symmetric and positive definite. At nu = +Inf it is [MultiNormal].
func MultiStudentsT[X, M Vector, S Matrix, N graph.Operand](x X, mu M, sigma S, nu N) *graph.Node {
	return multiStudentsTFamily.density(x, mu, sigma, nu)
}

// MultiStudentsTChol is [MultiStudentsT] with the scale matrix chol·cholᵀ.
// The factor must be lower triangular, with a positive diagonal.
func MultiStudentsTChol[X, M Vector, L Matrix, N graph.Operand](x X, mu M, chol L, nu N) *graph.Node {
	return multiStudentsTCholFamily.density(x, mu, chol, nu)
}

var (
	multiNormalFamily        = multiNormal("MultiNormal", matrix("sigma", definite))
	multiNormalCholFamily    = multiNormal("MultiNormalChol", matrix("chol", lowerFactor))
	multiStudentsTFamily     = multiStudent("MultiStudentsT", matrix("sigma", definite))
	multiStudentsTCholFamily = multiStudent("MultiStudentsTChol", matrix("chol", lowerFactor))
)

// multiNormal takes an argument whose domain gives a Cholesky factor, and so does multiStudent.
func multiNormal(name string, scale argument) *descriptor {
	return &descriptor{
		name: name,
		args: []argument{vector("x", unchecked), vector("mu", unchecked), scale},
		logDensity: func(s *support, args []*ir.Node) *ir.Node {
			return sphericalNormal(standardise(s, args[0], args[1], args[2]))
		},
		mean:     firstParameter,
		variance: of2(func(_, root *ir.Node) *ir.Node { return timesTranspose(root) }),
		draw: func(r *rand.Rand, x []float64, params [][]float64) {
			variate.MultiNormal(r, x, params[0], params[1], 1)
		},
	}
}

func multiStudent(name string, scale argument) *descriptor {
	return &descriptor{
		name: name,
		args: []argument{vector("x", unchecked), vector("mu", unchecked), scale, scalar("nu", positiveOrInf)},
		logDensity: func(s *support, args []*ir.Node) *ir.Node {
			dim, square, logScale := standardise(s, args[0], args[1], args[2])
			return sphericalStudent(dim, square, logScale, args[3])
		},
		mean: of3(func(mu, _, nu *ir.Node) *ir.Node { return nanUnless(ir.Less.Of(nu.Num(1), nu), mu, 1) }),
		draw: func(r *rand.Rand, x []float64, params [][]float64) {
			halfNu := params[2][0] / 2
			variate.MultiNormal(r, x, params[0], params[1], math.Sqrt(halfNu/variate.Gamma(r, halfNu)))
		},
	}
}

func timesTranspose(root *ir.Node) *ir.Node { return ir.MatMul(root, root.T()) }

// standardise returns the dimension, the squared length of l⁻¹(x − mu) and log det l.
func standardise(s *support, x, mu, l *ir.Node) (dim float64, square, logScale *ir.Node) {
	s.require(requirement{"be finite", every(isFinite(x), 1)})
	// The longest axis whose vectors share a matrix becomes the columns of one
	// right-hand side, so that no derivative needs a matrix per row.
	r, shared := ir.Unsqueeze(x.Sub(mu), -1), -1
	for axis := -len(r.Shape); axis < -2; axis++ {
		if l.Shape.Len(axis) == 1 && r.Shape.Len(axis) > r.Shape.Len(shared) {
			shared = axis
		}
	}
	swap := func(n *ir.Node) *ir.Node {
		if shared == -1 {
			return n
		}
		return ir.Swap(n, shared, -1)
	}
	z := ir.TriSolve(l, swap(r), false)
	square = swap(ir.Sum(z.Mul(z), -2))
	return float64(x.Shape.Len(-1)), ir.Reshape(square, square.Shape.Batch()...), total(log(ir.Diagonal(l)))
}
