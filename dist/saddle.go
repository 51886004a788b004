package dist

import (
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// At a large count or shape n, the textbook formulas take a value of order log n
// from terms of order n·log n. The saddle-point form, which Catherine Loader
// introduced for the binomial distribution, cancels those terms on paper.

// stirling is S(a) = log Γ(a) − a·log a + a, and its derivatives.
var stirling ir.Family

func init() {
	stirling.Define = func(n int) ir.Elementwise {
		return ir.Unary("stirling",
			func(a float64) float64 { return special.Stirling(n, a) },
			func(a, _ *ir.Node) *ir.Node { return stirling.Of(n+1, a) },
		).WithCostly(func(dst, a, _, _ []float64) { special.Stirlings(n, dst, a) })
	}
}

// factorialRest returns log x! − x·log x + x.
func factorialRest(x *ir.Node) *ir.Node {
	return ir.Where.Of(x, stirling.Of(0, x).Add(ir.Log.Of(x)), x)
}

// deviance returns x·log(x/mean) + mean − x. Its error is that of rounding mean once.
func deviance(x, mean *ir.Node) *ir.Node {
	u := mean.Div(x)
	return ir.Where.Of(isZero(x), mean, x.Mul(u.Shift(-1).Sub(ir.Log.Of(u))))
}

// saddle returns peak − dev where the textbook value would lose digits: at a
// large size, and near the mode. Its derivatives are not to be used.
func saddle(size, peak, dev, textbook *ir.Node) *ir.Node {
	const large = 256
	return ir.Where.Of(and(within(size, large, inf), ir.Less.Of(dev, size)), once(peak).Sub(dev), textbook)
}

// share returns −part·log(part/(part + rest)), which is 0 where part is.
func share(part, rest *ir.Node) *ir.Node {
	return ir.Where.Of(isZero(part), part.Num(0), part.Mul(log1pRatio(rest, part)))
}

// rests returns, for each of the parts along the last axis, the sum of the others.
// It also returns the sum without the part, if any, that makes up more than half.
func rests(parts *ir.Node) (rest, minority *ir.Node) {
	whole := ir.Sum(parts, -1)
	major := ir.Less.Of(whole.Scale(0.5), parts)
	others := ir.Sum(ir.Where.Of(major, parts.Num(0), parts), -1)
	return ir.Where.Of(major, others, whole.Sub(parts)), once(ir.Squeeze(others, -1))
}
