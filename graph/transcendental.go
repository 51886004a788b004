package graph

import (
	"github.com/paramcook/paramcook/internal/compiler/expr"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Exp returns eˣ.
func Exp(x *Node) *Node { return expr.Map("Exp", &ir.Exp, x) }

// Expm1 returns eˣ − 1, accurately near 0.
func Expm1(x *Node) *Node { return expr.Map("Expm1", &ir.Expm1, x) }

// Log returns the natural logarithm of x.
func Log(x *Node) *Node { return expr.Map("Log", &ir.Log, x) }

// Log1p returns log(1 + x), accurately near 0.
func Log1p(x *Node) *Node { return expr.Map("Log1p", &ir.Log1p, x) }

// Log1pExp returns log(1 + eˣ), without overflow or loss in either tail.
func Log1pExp(x *Node) *Node { return expr.Map("Log1pExp", &ir.Log1pExp, x) }

// Tanh returns the hyperbolic tangent of x.
func Tanh(x *Node) *Node { return expr.Map("Tanh", &ir.Tanh, x) }

// Sin returns the sine of x.
func Sin(x *Node) *Node { return expr.Map("Sin", &ir.Sin, x) }

// Cos returns the cosine of x.
func Cos(x *Node) *Node { return expr.Map("Cos", &ir.Cos, x) }

// Tan returns the tangent of x.
func Tan(x *Node) *Node { return expr.Map("Tan", &ir.Tan, x) }

// Atan returns the arctangent of x.
func Atan(x *Node) *Node { return expr.Map("Atan", &ir.Atan, x) }

// Erf returns the error function of x.
func Erf(x *Node) *Node { return expr.Map("Erf", &ir.Erf, x) }

// Erfc returns 1 − erf x, accurately in the upper tail.
func Erfc(x *Node) *Node { return expr.Map("Erfc", &ir.Erfc, x) }

// ErfInv returns the inverse of the error function.
func ErfInv(x *Node) *Node { return expr.Map("ErfInv", &ir.ErfInv, x) }

// Lgamma returns log |Γ(x)|.
func Lgamma(x *Node) *Node { return expr.Map("Lgamma", &ir.Lgamma, x) }

// LogNormalCDF returns log Φ(x), where Φ is the standard normal distribution function,
// accurately in both tails.
func LogNormalCDF(x *Node) *Node { return expr.Map("LogNormalCDF", &ir.LogNormalCDF, x) }

// Digamma returns the derivative of [Lgamma].
func Digamma(x *Node) *Node {
	return unary("Digamma", func(x *ir.Node) *ir.Node { return ir.Polygamma.Of(0, x) }, x)
}

// Atan2 returns the angle of the point (x, y), in [−π, π].
func Atan2[A, B Operand](y A, x B) *Node { return pointwise("Atan2", &ir.Atan2, y, x) }

// LogAddExp returns log(eᵃ + eᵇ), without overflow.
func LogAddExp[A, B Operand](a A, b B) *Node { return binary("LogAddExp", ir.LogAddExp, a, b) }

// LogDiffExp returns log(eᵃ − eᵇ), without overflow or cancellation. It is −Inf where a = b, and NaN where a < b.
func LogDiffExp[A, B Operand](a A, b B) *Node { return binary("LogDiffExp", ir.LogDiffExp, a, b) }

// XLogY returns x · log y. Where x is 0 it is 0, and so are its derivatives in y, even at y = 0.
func XLogY[A, B Operand](x A, y B) *Node { return pointwise("XLogY", &ir.XLogY, x, y) }
