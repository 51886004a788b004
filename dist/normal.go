package dist

import (
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// Normal returns the log-density of the normal distribution with mean mu and
// standard deviation sigma > 0.
func Normal[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return density("Normal", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.require(beFinite(x))
		return normal(x, mu, sigma)
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive))
}

// LogNormal returns the log-density at x > 0 of the distribution whose logarithm
// is normal with mean mu and standard deviation sigma > 0.
func LogNormal[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return density("LogNormal", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.require(bePositive(x))
		return normal(log(x), mu, sigma).Sub(log(x))
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive))
}

// StudentsT returns the log-density of Student's t distribution with location mu,
// scale sigma > 0 and nu > 0 degrees of freedom. At nu = +Inf it is [Normal].
func StudentsT[X, M, S, N graph.Operand](x X, mu M, sigma S, nu N) *graph.Node {
	return density("StudentsT", func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, nu := args[0], args[1], args[2], args[3]
		s.require(beFinite(x))
		return student.Of(x.Sub(mu), sigma, nu)
	}, scalar("x", x, unchecked), scalar("mu", mu, unchecked), scalar("sigma", sigma, positive), scalar("nu", nu, positiveOrInf))
}

func normal(x, mu, sigma *ir.Node) *ir.Node {
	z := x.Sub(mu).Div(sigma)
	return sphericalNormal(1, z.Mul(z), log(sigma))
}

// sphericalNormal returns the normal log-density in dim dimensions, from the squared
// length of the standardised value and the log-determinant of the scale.
func sphericalNormal(dim float64, square, logScale *ir.Node) *ir.Node {
	return square.Scale(-0.5).Sub(logScale.Shift(dim * logSqrt2Pi))
}

// sphericalStudent is like sphericalNormal, for Student's distribution.
func sphericalStudent(dim float64, square, logScale, nu *ir.Node) *ir.Node {
	return compound.Of(nu.Num(dim/2), square.Scale(0.5), nu.Scale(0.5)).Sub(logScale.Shift(dim * logSqrt2Pi))
}
