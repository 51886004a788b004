package dist

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/family"
)

// Normal returns the log-density of the normal distribution with mean mu and
// standard deviation sigma > 0.
func Normal[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return normalFamily.density(x, mu, sigma)
}

var normalFamily = descriptor{
	name: "Normal",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("sigma", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.require(beFinite(x))
		return normal(x, mu, sigma)
	},
	logTail:  normalTail,
	mean:     firstParameter,
	variance: of2(func(_, sigma *ir.Node) *ir.Node { return sigma.Mul(sigma) }),
	meanBetween: func(f *family.Family, args []*ir.Node, low, high *ir.Node) *ir.Node {
		mu, sigma, mass := args[1], args[2], logBetween(f, args, low, high)
		densityAt := func(x *ir.Node) *ir.Node { return ir.Exp.Of(f.LogDensity(at(x, args)).Sub(mass)) }
		return mu.Add(sigma.Mul(sigma).Mul(densityAt(low).Sub(densityAt(high))))
	},
	draw: draw2(func(r *rand.Rand, mu, sigma float64) float64 {
		return distuv.Normal{Mu: mu, Sigma: sigma, Src: r}.Rand()
	}),
}

// LogNormal returns the log-density at x > 0 of the distribution whose logarithm
// is normal with mean mu and standard deviation sigma > 0.
func LogNormal[X, M, S graph.Operand](x X, mu M, sigma S) *graph.Node {
	return logNormalFamily.density(x, mu, sigma)
}

var logNormalFamily = descriptor{
	name: "LogNormal",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("sigma", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma := args[0], args[1], args[2]
		s.require(bePositive(x))
		return normal(log(x), mu, sigma).Sub(log(x))
	},
	logTail: logNormalTail,
	mean:    of2(func(mu, sigma *ir.Node) *ir.Node { return ir.Exp.Of(mu.Add(sigma.Mul(sigma).Scale(0.5))) }),
	meanBetween: sizeBiased(func(args []*ir.Node) []*ir.Node {
		mu, sigma := args[1], args[2]
		return []*ir.Node{mu.Add(sigma.Mul(sigma)), sigma}
	}),
	draw: draw2(func(r *rand.Rand, mu, sigma float64) float64 {
		return distuv.LogNormal{Mu: mu, Sigma: sigma, Src: r}.Rand()
	}),
}

// StudentsT returns the log-density of Student's t distribution with location mu,
// scale sigma > 0 and nu > 0 degrees of freedom. At nu = +Inf it is [Normal].
func StudentsT[X, M, S, N graph.Operand](x X, mu M, sigma S, nu N) *graph.Node {
	return studentsTFamily.density(x, mu, sigma, nu)
}

var studentsTFamily = descriptor{
	name: "StudentsT",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("sigma", positive), scalar("nu", positiveOrInf)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, nu := args[0], args[1], args[2], args[3]
		s.require(beFinite(x))
		return student.Of(x.Sub(mu), sigma, nu)
	},
	logTail: studentTail,
	mean:    of3(func(mu, _, nu *ir.Node) *ir.Node { return nanUnless(ir.Less.Of(nu.Num(1), nu), mu, 0) }),
	draw: draw3(func(r *rand.Rand, mu, sigma, nu float64) float64 {
		return distuv.StudentsT{Mu: mu, Sigma: sigma, Nu: nu, Src: r}.Rand()
	}),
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
