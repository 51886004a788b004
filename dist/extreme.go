package dist

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

const (
	eulerGamma = 0.577215664901532860606512090082402431042
	// negligibleShape bounds the u for which log(1 + u) and exp(u) − 1 round to u.
	negligibleShape = 0x1p-60
)

// Gumbel returns the log-density of the Gumbel distribution of maxima (gonum's
// GumbelRight) with location mu and scale beta > 0. Its distribution function is
// exp(−exp(−(x − mu)/beta)).
func Gumbel[X, M, B graph.Operand](x X, mu M, beta B) *graph.Node {
	return gumbelFamily.density(x, mu, beta)
}

var gumbelFamily = descriptor{
	name: "Gumbel",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("beta", positive)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, beta := args[0], args[1], args[2]
		s.require(beFinite(x))
		t := mu.Sub(x).Div(beta)
		return t.Sub(ir.Exp.Of(t)).Sub(log(beta))
	},
	logTail: gumbelTail,
	mean:    of2(func(mu, beta *ir.Node) *ir.Node { return mu.Add(beta.Scale(eulerGamma)) }),
	draw: draw2(func(r *rand.Rand, mu, beta float64) float64 {
		return distuv.GumbelRight{Mu: mu, Beta: beta, Src: r}.Rand()
	}),
}

// GEV returns the log-density of the generalised extreme value distribution with
// location mu, scale sigma > 0 and shape xi. With z = (x − mu)/sigma, its
// distribution function is exp(−(1 + xi·z)^(−1/xi)) where 1 + xi·z > 0, so a
// positive xi gives a heavy upper tail; SciPy's c is −xi. It passes through
// [Gumbel] at xi = 0, and so do its derivatives.
func GEV[X, M, S, Xi graph.Operand](x X, mu M, sigma S, xi Xi) *graph.Node {
	return gevFamily.density(x, mu, sigma, xi)
}

var gevFamily = descriptor{
	name: "GEV",
	args: []argument{scalar("x", unchecked), scalar("mu", unchecked), scalar("sigma", positive), scalar("xi", finite)},
	logDensity: func(s *support, args []*ir.Node) *ir.Node {
		x, mu, sigma, xi := args[0], args[1], args[2], args[3]
		s.require(beFinite(x))
		t := reduce(s, x, mu, sigma, xi)
		return xi.Shift(1).Mul(t).Add(log(sigma)).Add(ir.Exp.Of(t.Neg())).Neg()
	},
	logTail: gevTail,
	mean: of3(func(mu, sigma, xi *ir.Node) *ir.Node {
		return infiniteUnless(ir.Less.Of(xi, xi.Num(1)), mu.Add(sigma.Mul(standardGEVMean(xi))))
	}),
	draw: draw3(func(r *rand.Rand, mu, sigma, xi float64) float64 {
		return mu + sigma*unreduced(-math.Log(r.ExpFloat64()), xi)
	}),
}

// standardGEVMean returns (Γ(1 − xi) − 1)/xi. Near 0, a power series gives log Γ(1 − xi)/xi and its derivatives.
func standardGEVMean(xi *ir.Node) *ir.Node {
	const radius, terms = 1. / 16, 16 // radius^terms is below rounding
	series := xi.Num(0)
	for k := terms; k > 0; k-- {
		series = series.Mul(xi.Neg()).Shift(-special.Polygamma(k-1, 1) / math.Gamma(float64(k+1)))
	}
	return expIntegral.Of(ir.Where.Of(ir.Less.Of(ir.Abs.Of(xi), xi.Num(radius)), series, ir.Lgamma.Of(oneMinus(xi)).Div(xi)), xi)
}

// unreduced returns the z at which [reduced] is t.
func unreduced(t, xi float64) float64 {
	if math.Abs(xi*t) < negligibleShape {
		return t
	}
	return math.Expm1(xi*t) / xi
}

// reduce returns reduced of z = (x − mu)/sigma, and covers the rows from the end of the support, 1 + xi·z = 0, on.
func reduce(s *support, x, mu, sigma, xi *ir.Node) *ir.Node {
	z, p := x.Sub(mu).Div(sigma), xi.Shift(1)
	u := xi.Mul(z)
	atEnd := ir.Where.Of(p, p.Scale(-inf), log(sigma).Neg())
	beyond := within(u, -inf, -1)
	s.state(0, requirement{"keep 1 + xi·(x − mu)/sigma positive", not(beyond)})
	s.except(beyond, ir.Where.Of(within(u, -1, -1), atEnd, x.Num(-inf)))
	return reduced.Of(0, z, xi)
}

// reduced is log(1 + xi·z)/xi, which is Gumbel if z is GEV, and its derivatives in xi. It takes z and xi.
var reduced ir.Family

func init() {
	reduced.Define = func(n int) ir.Elementwise {
		return ir.Elementwise{
			Name:  "reduced",
			Value: func(args []*ir.Node) *ir.Node { return reducedValue(n, args[0], args[1]) },
			Partial: func(args []*ir.Node, _ *ir.Node, i int, g *ir.Node) *ir.Node {
				z, xi := args[0], args[1]
				if i == 1 {
					return g.Mul(reduced.Of(n+1, z, xi))
				}
				over := overBase(z, xi)
				return g.Mul(fallingPower(z.Mul(over), n).Mul(over))
			},
		}
	}
}

// overBase returns 1/(1 + xi·z).
func overBase(z, xi *ir.Node) *ir.Node { return z.Num(1).Div(xi.Mul(z).Shift(1)) }

// fallingPower returns n!·(−s)ⁿ.
func fallingPower(s *ir.Node, n int) *ir.Node {
	y := s.Num(1)
	for k := 1; k <= n; k++ {
		y = y.Mul(s.Scale(-float64(k)))
	}
	return y
}

// reducedValue returns derivative n of reduced. With s = z/(1 + xi·z) and
// v = xi·s, that is n!·(−s)ⁿ·s·Σⱼ vʲ/(j+n+1). Away from v = 0 a recurrence gives it.
func reducedValue(n int, z, xi *ir.Node) *ir.Node {
	if n == 0 {
		u := xi.Mul(z)
		return ir.Where.Of(ir.Less.Of(ir.Abs.Of(u), u.Num(negligibleShape)), z, ir.Log1p.Of(u).Div(xi))
	}
	const radius, terms = 1. / 16, 13
	s := z.Mul(overBase(z, xi))
	v, series := xi.Mul(s), s.Num(1/float64(terms+n))
	for j := terms - 2; j >= 0; j-- {
		series = series.Mul(v).Shift(1 / float64(j+n+1))
	}
	far := fallingPower(s, n-1).Mul(s).Sub(reduced.Of(n-1, z, xi).Scale(float64(n))).Div(xi)
	return ir.Where.Of(ir.Less.Of(ir.Abs.Of(v), v.Num(radius)), fallingPower(s, n).Mul(s).Mul(series), far)
}
