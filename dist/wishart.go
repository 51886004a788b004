package dist

import (
	"math/rand/v2"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/variate"
)

// Wishart returns the log-density, at a symmetric positive definite p×p matrix x, of the Wishart distribution with
// nu > p − 1 degrees of freedom and the symmetric positive definite scale matrix v, whose mean is nu·v. The density is
//
//	det(x)^((nu − p − 1)/2)·exp(−tr(v⁻¹x)/2)/(det(2v)^(nu/2)·Γₚ(nu/2)),
//
// where Γₚ is the multivariate gamma function.
func Wishart[X, V Matrix, N graph.Operand](x X, v V, nu N) *graph.Node {
	return wishartFamily.density(x, v, nu)
}

var wishartFamily = descriptor{
	name: "Wishart",
	args: []argument{matrix("x", unchecked), matrix("v", definite), scalar("nu", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, scale, p := args[0], args[1], args[0].Shape.Len(-1)
		// This check needs p. It is made in place, so that its NaN prevails outside the support too.
		enough := beAboveOrder(args[2], p)
		s.state(2, enough)
		args[2] = nanUnless(enough.holds, args[2], 0)
		inside := every(within(ir.Diagonal(factorOf(x)), tiny, huge), 1)
		s.require(requirement{symmetricDefinite, inside})
		// The identity stands in for a matrix outside the support, to keep the derivatives finite.
		root := ir.Cholesky(ir.SymmetricPart(ir.Where.Of(ir.Unsqueeze(ir.Unsqueeze(inside, -1), -1), x, x.Graph.Identity(p))))

		// Bartlett's decomposition: below the diagonal of z are standard normal variables, and on it the roots of χ² ones.
		z := ir.TriSolve(scale, root, false)
		diagonal, index := ir.Diagonal(root).Div(ir.Diagonal(scale)), x.Graph.Ints(p, func(i int) int { return i })
		below := z.Mul(ir.Less.Of(index, ir.Unsqueeze(index, -1)))
		shapes, halves := ir.Unsqueeze(args[2], -1).Sub(index).Scale(0.5), diagonal.Mul(diagonal).Scale(0.5)
		gammas := shapes.Mul(log(halves)).Sub(halves).Sub(ir.Lgamma.Of(shapes))
		gammas = withSlopes(saddle(shapes, stirling.Of(0, shapes).Neg(), deviance(shapes, halves), gammas), gammas)
		logJacobian := index.Mul(log(diagonal)).Sub(log(ir.Diagonal(root)).Scale(float64(p + 1)))
		pairs := float64(p*(p-1)) / 2
		return total(gammas.Add(logJacobian).Sub(total(below.Mul(below)).Scale(0.5))).Shift(-pairs * logSqrt2Pi)
	},
	mean: of2(func(root, nu *ir.Node) *ir.Node {
		enough := beAboveOrder(nu, root.Shape.Len(-1)).holds
		return ir.Unsqueeze(ir.Unsqueeze(nanUnless(enough, nu, 0), -1), -1).Mul(timesTranspose(root))
	}),
	draw: func(r *rand.Rand, x []float64, params [][]float64) {
		variate.Wishart(r, x, params[0], params[1][0])
	},
}

func beAboveOrder(nu *ir.Node, order int) requirement {
	return requirement{"be above the order of x less 1", within(nu.Shift(float64(1-order)), tiny, inf)}
}
