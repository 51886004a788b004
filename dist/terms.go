package dist

import "github.com/paramcook/paramcook/internal/compiler/ir"

const logSqrt2Pi = 0.918938533204672741780329736405617639861

// stored is the identity. It has no vector kernel, so a program computes it once on fixed data.
var stored = ir.Unary("stored", func(x float64) float64 { return x }, nil)

// once returns x, marked to be computed only once if it depends on fixed data alone.
func once(x *ir.Node) *ir.Node {
	if !x.Static {
		return x
	}
	return stored.Of(x)
}

func log(x *ir.Node) *ir.Node { return once(ir.Log.Of(x)) }

// log1m returns log(1 − x).
func log1m(x *ir.Node) *ir.Node { return once(ir.Log1p.Of(x.Neg())) }

// log1pRatio returns log(1 + a/b), but stays finite where the ratio overflows. It
// is for terms that are then negligible, such as that logarithm times b.
func log1pRatio(a, b *ir.Node) *ir.Node {
	ratio := a.Div(b)
	return ir.Log1p.Of(ir.Where.Of(ir.Less.Of(a.Num(huge), ratio), a.Num(huge), ratio))
}

func oneMinus(x *ir.Node) *ir.Node { return x.Num(1).Sub(x) }

// total adds along the last axis, and drops it.
func total(x *ir.Node) *ir.Node { return ir.Squeeze(ir.Sum(x, -1), -1) }

// logPower returns log baseᵖ given log base, with 0⁰ = 1.
func logPower(base, logBase, p *ir.Node) *ir.Node {
	return ir.Where.Of(isZero(base), ir.XLogY.Of(p, base), p.Mul(logBase))
}

// nonzero returns p with 1 in place of 0. A count times the logarithm of that
// has the right derivatives if the count is 0, and finite ones if it is impossible.
func nonzero(p *ir.Node) *ir.Node { return p.Add(ir.Equal.Of(p, p.Num(0))) }

// withSlopes returns value with the derivatives of model, which may differ from
// it by a term without derivatives, and may be inaccurate or NaN itself.
func withSlopes(value, model *ir.Node) *ir.Node {
	shape := ir.Joint(value.Shape, model.Shape)
	return ir.Surrogate(ir.Broadcast(value, shape), model)
}
