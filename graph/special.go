package graph

import "github.com/paramcook/paramcook/internal/compiler/ir"

// LogBesselI returns log Iᵥ(x), the modified Bessel function of the first kind, for x ≥ 0 and any
// real order. It is NaN where Iᵥ(x) is negative, which takes an order below −1 that is not whole.
// It has derivatives up to the third in both arguments.
func LogBesselI[A, B Operand](order A, x B) *Node {
	return mixed("LogBesselI", ir.LogBesselI.Of, resolve(order), resolve(x))
}

// LogBesselK returns log Kᵥ(x), the modified Bessel function of the second kind, for x ≥ 0 and any
// real order. It is +Inf at x = 0, and has derivatives up to the third in both arguments.
func LogBesselK[A, B Operand](order A, x B) *Node {
	return mixed("LogBesselK", ir.LogBesselK.Of, resolve(order), resolve(x))
}

// NormalQuantile returns Φ⁻¹(p), where Φ is the standard normal distribution function. It is −Inf at 0 and +Inf at 1.
func NormalQuantile(p *Node) *Node {
	return mixed("NormalQuantile", ir.NormalQuantile.Of, resolve(p))
}

// LogBivariateNormalCDF returns log P(X ≤ x, Y ≤ y) for standard normal X and Y with correlation
// −1 ≤ rho ≤ 1, accurately in all tails. Either bound may be infinite. It has derivatives up to the third in all arguments.
func LogBivariateNormalCDF[A, B, C Operand](x A, y B, rho C) *Node {
	return mixed("LogBivariateNormalCDF", func(args ...*ir.Node) *ir.Node {
		return ir.LogBivariateNormalCDF(args[0], args[1], args[2])
	}, resolve(x), resolve(y), resolve(rho))
}
