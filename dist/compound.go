package dist

import (
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/kernel"
	"github.com/paramcook/paramcook/internal/numeric/special"
)

// Student's and the negative binomial distribution are the normal and the Poisson
// with a factor G, gamma with mean 1 and shape a, integrated out. Both come down to
//
//	C(h, m, a) = log E[Gʰ·exp(−m·G)] = log Γ(a+h) − log Γ(a) − h·log a − (a+h)·log(1 + m/a).
//
// For large a its derivative in a is of order 1/a², while those of its terms are
// of order log a. These primitives take (h, m, a), and have derivatives in m and
// a in which nothing cancels. Below, w stands for (h − m)/(a + m).
var (
	compound      ir.Elementwise // C
	compoundScore ir.Elementwise // ∂C/∂a
	compoundMean  ir.Elementwise // −∂C/∂m, which is 1 + w
	// negativeBinomial is C + h·log m − log h!.
	negativeBinomial ir.Elementwise
)

// stirlingSteps is S(a+h) − S(a) and its derivatives in a. It takes a, h and S(a).
var stirlingSteps ir.Family

// stirlingStep is the slow part of C. If one a serves many rows of small counts h, they look it up in a table.
func stirlingStep(order int, a, h *ir.Node) *ir.Node {
	if top, ok := greatestCount(h); ok && a.Size() == 1 && top < float64(h.Size()/2) {
		table := stirlingStep(order, ir.Reshape(a), h.Graph.Ints(int(top)+1, func(i int) int { return i }))
		return ir.Reshape(ir.Gather(table, -1, ir.Reshape(h, h.Size())), ir.Joint(h.Shape, a.Shape)...)
	}
	return stirlingSteps.Of(order, a, h, ir.StopGradient(stirling.Of(order, a)))
}

func init() {
	stirlingSteps.Define = func(n int) ir.Elementwise {
		return ir.Elementwise{
			Name:   "stirlingStep",
			Scalar: func(a, h, atA float64) float64 { return special.StirlingStep(n, a, h, atA) },
			Partial: func(args []*ir.Node, _ *ir.Node, _ int, g *ir.Node) *ir.Node {
				return g.Mul(stirlingStep(n+1, args[0], args[1]))
			},
		}.WithCostly(func(dst, a, h, atA []float64) { special.StirlingSteps(n, dst, a, h, atA) })
	}

	score := func(h, m, a *ir.Node) *ir.Node { return compoundScore.Of(h, m, a) }
	compound = compoundPrimitive("compound",
		func(h, m, a *ir.Node) *ir.Node {
			atZero := stirlingStep(0, a, h).Add(a.Add(h).Mul(ir.Log1p.Of(h.Div(a))).Sub(h))
			return atZero.Sub(a.Add(h).Mul(ir.Log1p.Of(m.Div(a))))
		},
		func(h, m, a *ir.Node) *ir.Node { return compoundMean.Of(h, m, a).Neg() },
		score)
	compoundScore = compoundPrimitive("compoundScore",
		func(h, m, a *ir.Node) *ir.Node { return stirlingStep(1, a, h).Add(logGap(h, m, a)) },
		compoundCross,
		func(h, m, a *ir.Node) *ir.Node {
			w := excess(h, m, a)
			return stirlingStep(2, a, h).Add(w.Mul(w).Div(a.Add(h)))
		})
	compoundMean = compoundPrimitive("compoundMean",
		func(h, m, a *ir.Node) *ir.Node { return a.Add(h).Mul(overSum(m, a)) },
		func(h, m, a *ir.Node) *ir.Node { return compoundMean.Of(h, m, a).Mul(overSum(m, a)).Neg() },
		func(h, m, a *ir.Node) *ir.Node { return compoundCross(h, m, a).Neg() })
	negativeBinomial = compoundPrimitive("negativeBinomial",
		func(h, m, a *ir.Node) *ir.Node {
			rate := m.Mul(compoundMean.Of(h, m, a))
			return stirlingStep(0, a, h).Add(a.Mul(logGap(h, m, a))).Add(poissonValue(h, rate, ir.XLogY.Of(h, rate)))
		},
		func(h, m, a *ir.Node) *ir.Node { return h.Div(nonzero(m)).Shift(-1).Div(m.Div(a).Shift(1)) },
		score)
}

// compoundPrimitive returns the primitive with the given value and derivatives in m and a.
func compoundPrimitive(name string, value, dm, da func(h, m, a *ir.Node) *ir.Node) ir.Elementwise {
	return ir.Elementwise{
		Name:  name,
		Value: func(args []*ir.Node) *ir.Node { return value(args[0], args[1], args[2]) },
		Partial: func(args []*ir.Node, _ *ir.Node, i int, g *ir.Node) *ir.Node {
			if i == 1 {
				return g.Mul(dm(args[0], args[1], args[2]))
			}
			return g.Mul(da(args[0], args[1], args[2]))
		},
	}
}

// overSum returns 1/(a + m).
func overSum(m, a *ir.Node) *ir.Node { return m.Num(1).Div(a.Add(m)) }

// excess returns w.
func excess(h, m, a *ir.Node) *ir.Node { return h.Sub(m).Mul(overSum(m, a)) }

// compoundCross returns ∂²C/∂m∂a.
func compoundCross(h, m, a *ir.Node) *ir.Node { return excess(h, m, a).Mul(overSum(m, a)) }

// logGap returns log(1 + w) − w, without derivatives. Unless a is large or h is 0,
// the logarithms that C needs anyway give it accurately enough beside S′(a+h) − S′(a).
func logGap(h, m, a *ir.Node) *ir.Node {
	const large = 128
	w := excess(h, m, a)
	rough := once(log1pRatio(h, a)).Sub(ir.Log1p.Of(m.Div(a))).Sub(w)
	return refinedGap.Of(ir.Less.Of(a.Num(large), a).Add(isZero(h)), w, rough)
}

// refinedGap takes a condition, w and a rough log(1 + w) − w. Where the
// condition holds and w is small, it computes that afresh.
var refinedGap = ir.Elementwise{Name: "refinedGap", Scalar: kernel.Log1pMinusWhereOf, Vector: kernel.Log1pMinusWhere}
